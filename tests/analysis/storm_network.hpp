// A generated network whose flood goes straight into a store and a domain, for tests that need thousands of routers.
#pragma once

#include <random>

#include "dataplane/packet/unwrapper.hpp"
#include "spf/graph/domain.hpp"
#include "testbed/topology/flood.hpp"

namespace weir::spf {

class StormNetwork {
 public:
  /// Each direction of each link gets a cost from 1 to `most_cost`.
  StormNetwork(testbed::Shape shape, std::uint32_t routers, std::uint16_t most_cost, Thresholds thresholds = {})
      : domain(Protocol::ospfv2, {}, thresholds),
        flood(with_costs(testbed::generate(shape, routers, 1), most_cost), 1,
              [this](const dataplane::Frame& frame) { install(frame); }) {
    flood.come_up();
    apply();
  }

  /// Takes the changes so far from the feed. They are applied, and their old records freed, by apply().
  void collect() {
    feed_.gather();
    ++generation_;
    while (feed_.gathered() != 0) {
      lsdb::Feed::Part part = feed_.cut_part(500);
      feed_.deliver(part, session_);
      sets_.emplace_back(std::move(part.changes), generation_).digest({Protocol::ospfv2, {}});
    }
  }
  /// Applies all the changes so far as one batch.
  void apply() {
    collect();
    domain.edit_sets(sets_);
    domain.end_batch();
    lsdb::Access access(session_);
    for (const ChangeSet& set : std::exchange(sets_, {})) {
      for (const lsdb::Change& change : set.all()) access.retire(change.before);
    }
  }

  /// A domain that has been given the whole database at once, and so has seen no change.
  std::unique_ptr<Domain> fresh_domain() {
    std::vector<lsdb::Change> changes;
    lsdb::Access(session_).for_each([&](const lsdb::Record& record) { changes.push_back({nullptr, &record}); });
    auto fresh = std::make_unique<Domain>(Protocol::ospfv2, RoutingOptions{});
    fresh->apply(changes);
    return fresh;
  }

 private:
  static testbed::Network with_costs(testbed::Network network, std::uint16_t most_cost) {
    std::mt19937 random(1);
    for (testbed::Network::End& end : network.ends) end.cost = static_cast<std::uint16_t>(1 + random() % most_cost);
    return network;
  }

  /// No router may have so many links that its LSA comes in fragments.
  void install(const dataplane::Frame& frame) {
    const auto payload = dataplane::Unwrapper::unwrap_frame(frame.bytes, dataplane::LinkLayer::ethernet, 0, false);
    lsdb::Access access(session_);
    for (const tlv::Lsa lsa : tlv::Packet{payload.bytes}.lsas()) access.install({.time = frame.time}, lsa);
  }

  lsdb::Store store_;
  lsdb::Session session_{store_};
  lsdb::Feed feed_{store_};
  std::vector<ChangeSet> sets_;
  std::uint64_t generation_ = 0;

 public:
  Domain domain;
  testbed::Flood flood;
};

}  // namespace weir::spf
