// `weir generate` for the shapes that need no emulator.
#include <fmt/format.h>

#include <fstream>
#include <iostream>

#include "base/input_error.hpp"
#include "dataplane/capture/capture_writer.hpp"
#include "testbed/topology/flood.hpp"
#include "tools/weir/commands.hpp"

namespace weir::cli {
namespace {

using testbed::EndId;
using testbed::Network;
using testbed::NodeId;

Network make_network(const GenerateArguments& arguments) {
  using Source = GenerateArguments::Source;
  if (arguments.source == Source::graphml) return testbed::read_graphml(arguments.graphml, {.seed = arguments.seed});
  const auto shape = arguments.source == Source::grid     ? testbed::Shape::grid
                     : arguments.source == Source::random ? testbed::Shape::random
                                                          : testbed::Shape::hub;
  return testbed::generate(shape, arguments.routers, arguments.seed);
}

/// Returns the ends that start the shutdowns which --shutdown or --shutdown-hub asks for.
std::vector<EndId> choose_links(const GenerateArguments& arguments, testbed::Flood& flood) {
  const std::string& name = arguments.shutdown_hub;
  if (name.empty()) return flood.random_links(arguments.shutdowns);
  const std::vector<Network::Node>& routers = flood.network().nodes;
  const auto hub = name == "busiest"
                       ? std::ranges::max_element(routers, {}, &Network::Node::degree)
                       : std::ranges::find(routers, RouterId{parse_dotted_quad(name).value_or(0)}, &Network::Node::id);
  if (hub != routers.end()) return flood.spoke_links_of(static_cast<NodeId>(hub - routers.begin()));
  throw InputError(fmt::format("--shutdown-hub: '{}' is neither 'busiest' nor an ID from {} to {}", name,
                               to_string(routers.front().id), to_string(routers.back().id)));
}

void write_edge_list(const Network& network, const std::string& path) {
  std::ofstream file;
  if (path != "-") file.open(path);
  std::ostream& out = path == "-" ? std::cout : file;
  for (std::uint32_t link = 0; link < network.links.size(); ++link) {
    const Network::End& from = network[testbed::first_end(link)];
    out << raw(from.node) << ' ' << raw(network[testbed::second_end(link)].node) << ' ' << from.cost << '\n';
  }
  if (!out.flush()) throw std::system_error(errno, std::generic_category(), "cannot write " + path);
}

/// Writes the edge list if one is asked for. Returns the start of the closing message, which describes the network.
std::string finish_network(const GenerateArguments& arguments, const Network& network) {
  if (!arguments.edge_list.empty()) write_edge_list(network, arguments.edge_list);
  return fmt::format("wrote {} routers ({} to {}) and {} links", network.nodes.size(),
                     to_string(network.nodes.front().id), to_string(network.nodes.back().id), network.links.size());
}

/// Writes the capture and then any edge list. Returns the closing message.
std::string write_capture(const GenerateArguments& arguments, Network network, Progress& progress) {
  std::optional<dataplane::CaptureWriter> writer;
  std::size_t lsas_expected = network.nodes.size();
  testbed::Flood flood(std::move(network), arguments.seed, [&](const Frame& frame) {
    writer->write(frame);
    progress.set_done(static_cast<double>(flood.lsas_sent()) / static_cast<double>(lsas_expected));
  });
  // The links are chosen first, so that a bad flag is refused before an existing file is overwritten.
  const std::vector<EndId> shut = choose_links(arguments, flood);
  lsas_expected += 3 * shut.size();
  writer.emplace(arguments.output);
  flood.come_up();
  flood.shut_down(shut);
  flood.follow(shut, arguments.legacy_percent / 100);
  writer->close();
  const std::string where =
      arguments.shutdown_hub.empty() || shut.empty() ? "" : " at " + to_string(flood.network().node(shut.front()).id);
  return fmt::format("{}, {} of them shut down{}, in {} LSAs", finish_network(arguments, flood.network()), shut.size(),
                     where, flood.lsas_sent());
}

}  // namespace

int generate(const GenerateArguments& given, const import::Names* names) {
  GenerateArguments arguments = given;
  if (const auto routers = names != nullptr ? names->routers_named(given.shutdown_hub) : std::set<RouterId>();
      routers.size() == 1) {
    arguments.shutdown_hub = to_string(*routers.begin());
  }
  Progress progress;
  progress.begin("making the network");
  Network network = make_network(arguments);
  progress.begin("writing");
  const std::string summary = arguments.output.empty() ? finish_network(arguments, network)
                                                       : write_capture(arguments, std::move(network), progress);
  progress.end();
  progress.say(summary);
  return kSuccess;
}

}  // namespace weir::cli
