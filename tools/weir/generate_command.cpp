#include <fmt/format.h>

#include <fstream>
#include <iostream>

#include "base/input_error.hpp"
#include "dataplane/capture/capture_writer.hpp"
#include "testbed/topology/flood.hpp"
#include "tools/weir/commands.hpp"

namespace weir::cli {
namespace {

using testbed::Topology;
using Source = GenerateArguments::Source;

Topology make_topology(const GenerateArguments& arguments) {
  if (arguments.source == Source::graphml) return testbed::read_graphml(arguments.graphml, arguments.seed);
  const auto shape = arguments.source == Source::grid     ? testbed::Shape::grid
                     : arguments.source == Source::random ? testbed::Shape::random
                                                          : testbed::Shape::hub;
  return testbed::generate(shape, arguments.routers, arguments.seed);
}

std::uint32_t busiest_router(const testbed::Originator& routers) {
  std::uint32_t busiest = 0;
  for (std::uint32_t router = 1; router < routers.routers(); ++router) {
    if (routers.interfaces(router).size() > routers.interfaces(busiest).size()) busiest = router;
  }
  return busiest;
}

std::vector<testbed::Port> choose_links(const GenerateArguments& arguments, testbed::Flood& flood) {
  const std::string& name = arguments.shutdown_hub;
  if (name.empty()) return flood.random_links(arguments.shutdowns);
  if (name == "busiest") return flood.spoke_links_of(busiest_router(flood.routers()));
  const std::uint32_t count = flood.routers().routers();
  const std::uint32_t router = parse_dotted_quad(name).value_or(0) - raw(Topology::id_of(0));
  if (router < count) return flood.spoke_links_of(router);
  throw InputError(fmt::format("--shutdown-hub: '{}' is neither 'busiest' nor an ID from {} to {}", name,
                               to_string(Topology::id_of(0)), to_string(Topology::id_of(count - 1))));
}

void write_edge_list(const Topology& topology, const std::string& path) {
  std::ofstream file;
  if (path != "-") file.open(path);
  std::ostream& out = path == "-" ? std::cout : file;
  for (const Topology::Link& link : topology.links) out << link.one << ' ' << link.other << ' ' << link.cost << '\n';
  if (!out.flush()) throw std::system_error(errno, std::generic_category(), "cannot write " + path);
}

/// Returns what it wrote, in words.
std::string write_capture(const GenerateArguments& arguments, const Topology& topology, Progress& progress) {
  std::optional<dataplane::CaptureWriter> writer;
  std::size_t lsas_expected = topology.routers;
  testbed::Flood flood(topology, arguments.seed, [&](const Frame& frame) {
    writer->write(frame);
    progress.set_done(static_cast<double>(flood.lsas_sent()) / static_cast<double>(lsas_expected));
  });
  // Whatever can be refused is refused before an existing file is overwritten.
  const std::vector<testbed::Port> shut = choose_links(arguments, flood);
  lsas_expected += 3 * shut.size();
  writer.emplace(arguments.output);
  flood.come_up();
  flood.shut_down(shut);
  flood.follow(shut, arguments.legacy_percent / 100);
  writer->close();
  const std::string where =
      arguments.shutdown_hub.empty() || shut.empty() ? "" : " at " + to_string(Topology::id_of(shut.front().router));
  return fmt::format(", {} of them shut down{}, in {} LSAs", shut.size(), where, flood.lsas_sent());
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
  const Topology topology = make_topology(arguments);
  progress.begin("writing");
  const std::string capture = arguments.output.empty() ? "" : write_capture(arguments, topology, progress);
  if (!arguments.edge_list.empty()) write_edge_list(topology, arguments.edge_list);
  progress.end();
  progress.say(fmt::format("wrote {} routers ({} to {}) and {} links{}", topology.routers,
                           to_string(Topology::id_of(0)), to_string(Topology::id_of(topology.routers - 1)),
                           topology.links.size(), capture));
  return kSuccess;
}

}  // namespace weir::cli
