// The network that a run measures: generated, from GraphML, or from a capture.
#pragma once

#include <functional>
#include <memory>

#include "bench/peer.hpp"
#include "dataplane/ingest/ingest.hpp"
#include "engine/update.hpp"
#include "testbed/topology/flood.hpp"

namespace weir::bench {

struct Settings {
  /// The name of a shape (grid, random, hub, or one of kSingleAreaShapes), or a file.
  std::string source = "random";
  std::uint32_t routers = 1'000'000;
  std::uint64_t seed = 1;
  /// With zero, every core is used.
  unsigned threads = 0;
  unsigned roots = 64;
  /// The roots of a route reflector.
  unsigned clients = 1000;
  std::optional<RouterId> root;
  int repetitions = 5;
  std::size_t samples = 2000;
  std::uint32_t externals = 1'000'000;
  bool cold_pages = false;
};

/// Frames held in memory.
class Frames {
 public:
  void add(const dataplane::Frame& frame);
  std::size_t size() const { return frames_.size(); }
  Bytes bytes() const { return bytes_; }
  dataplane::Frame operator[](std::size_t index) const;
  void feed_to(dataplane::Ingest& ingest) const;

 private:
  Buffer bytes_;
  std::vector<std::size_t> ends_;
  std::vector<dataplane::Frame> frames_;
};

class Workload {
 public:
  explicit Workload(Settings settings);

  const Settings& settings() const { return settings_; }
  /// Returns a name such as `random-1000000`.
  const std::string& name() const { return name_; }
  /// Returns the frames that bring the network up.
  const Frames& frames() const { return frames_; }
  const Root& root() const { return root_; }
  /// False for a capture, whose routers cannot be made to originate anything.
  bool can_flood() const { return static_cast<bool>(make_network_); }
  /// The size of the network, if can_flood().
  std::uint32_t routers() const { return static_cast<std::uint32_t>(peer_graph_.vertices.size()); }
  std::size_t links() const { return peer_graph_.arcs.size() / 2; }
  /// Returns a flood that continues from frames(), and adds what it sends to `frames`.
  std::unique_ptr<testbed::Flood> flood_into(Frames& frames) const;

  /// Returns the graph for the peer libraries. A generated network's graph comes from its configuration, not from weir.
  /// A capture's is the root's first area.
  const PeerGraph& peer_graph() const { return peer_graph_; }
  /// Returns a generated network's graph with a flood's shutdowns enforced in both directions.
  PeerGraph peer_graph_after(const testbed::Wiring& wiring) const;

 private:
  void read_capture();

  Settings settings_;
  std::string name_;
  /// Each flood builds the network again, so that the benchmarks that need no flood do not hold it in memory.
  std::function<testbed::Network()> make_network_;
  Frames frames_;
  Root root_;
  PeerGraph peer_graph_;
};

}  // namespace weir::bench
