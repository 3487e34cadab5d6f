#include "bench/workload.hpp"

#include <tbb/info.h>

#include <filesystem>

#include "bench/rig.hpp"
#include "bench/user_shapes.hpp"
#include "dataplane/capture/capture_reader.hpp"

namespace weir::bench {

using testbed::nth_router_id;

void Frames::add(const dataplane::Frame& frame) {
  append(bytes_, frame.bytes);
  ends_.push_back(bytes_.size());
  frames_.push_back(frame);
}

dataplane::Frame Frames::operator[](std::size_t index) const {
  dataplane::Frame frame = frames_[index];
  frame.bytes = Bytes(bytes_).subspan(ends_[index] - frame.bytes.size(), frame.bytes.size());
  return frame;
}

void Frames::feed_to(dataplane::Ingest& ingest) const {
  for (std::size_t at = 0; at < size(); ++at) ingest.feed((*this)[at]);
}

Workload::Workload(Settings settings) : settings_(std::move(settings)) {
  if (settings_.threads == 0) settings_.threads = static_cast<unsigned>(tbb::info::default_concurrency());
  const std::map<std::string, testbed::Shape> shapes{
      {"grid", testbed::Shape::grid}, {"random", testbed::Shape::random}, {"hub", testbed::Shape::hub}};
  const std::filesystem::path path(settings_.source);
  name_ = path.stem();
  if (const auto shape = shapes.find(settings_.source); shape != shapes.end()) {
    make_network_ = [kind = shape->second, routers = settings_.routers, seed = settings_.seed] {
      return testbed::generate(kind, routers, seed);
    };
    name_ += '-' + std::to_string(settings_.routers);
  } else if (std::ranges::count(kSingleAreaShapes, settings_.source) != 0) {
    make_network_ = [this] {
      return std::move(networks_of_shape(settings_.source, settings_.routers, settings_.seed)[0]);
    };
    name_ += '-' + std::to_string(settings_.routers);
  } else if (path.extension() == ".graphml" || path.extension() == ".xml") {
    make_network_ = [file = path.string(), seed = settings_.seed] {
      return testbed::read_graphml(file, {.seed = seed});
    };
  } else {
    read_capture();
    return;
  }
  testbed::Flood flood(make_network_(), settings_.seed, [this](const dataplane::Frame& frame) { frames_.add(frame); });
  root_ = {settings_.root.value_or(nth_router_id(0))};
  if (raw(root_.router) - raw(nth_router_id(0)) >= flood.network().nodes.size()) {
    throw std::invalid_argument("the network has no router " + to_string(root_.router));
  }
  flood.come_up();
  peer_graph_ = peer_graph_after(flood.wiring());
}

std::unique_ptr<testbed::Flood> Workload::flood_into(Frames& frames) const {
  auto flood = std::make_unique<testbed::Flood>(make_network_(), settings_.seed,
                                                [&frames](const dataplane::Frame& frame) { frames.add(frame); });
  flood->assume_up();
  return flood;
}

PeerGraph Workload::peer_graph_after(const testbed::Wiring& wiring) const {
  const testbed::Network& network = wiring.network();
  PeerGraph graph{.root = raw(root_.router) - raw(nth_router_id(0))};
  graph.arcs.reserve(network.ends.size());
  for (std::uint32_t router = 0; router < network.nodes.size(); ++router) {
    graph.vertices.push_back(spf::VertexKey::of(network.nodes[router].id));
    for (const testbed::EndId end : wiring.ends_of(testbed::NodeId{router})) {
      const bool shut = wiring.raised(end) || wiring.raised(far_end(end));
      graph.arcs.push_back({router, raw(wiring.far_node(end)), shut ? raw(Metric::max_link) : network[end].cost});
    }
  }
  return graph;
}

void Workload::read_capture() {
  dataplane::CaptureReader reader({settings_.source});
  while (const auto frame = reader.next()) frames_.add(*frame);
  Rig rig;
  rig.play(frames_);
  if (const auto cause = rig.ingest.report().why_empty()) throw std::invalid_argument(settings_.source + ": " + *cause);
  const bool found = std::ranges::any_of(rig.pipeline.version()->domains->ids({}), [&](DomainId id) {
    const std::vector<RouterId> routers = rig.domain(id).routers();
    root_ = {settings_.root.value_or(routers.empty() ? RouterId{} : routers.front()), id};
    return rig.domain(id).has_router(root_.router);
  });
  if (!found) throw std::invalid_argument(settings_.source + ": no Router-LSA of the root is in it");
  peer_graph_ = peer_graph_of(rig.area_of(root_), root_.router);
}

}  // namespace weir::bench
