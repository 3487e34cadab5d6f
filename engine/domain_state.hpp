// All that the engine keeps for one domain.
#pragma once

#include "engine/version.hpp"
#include "spf/routes/routing_table.hpp"

namespace weir::engine {

/// One domain's graph, the routing tables of the roots that are watched in it, and their published version.
struct DomainState {
  struct WatchedRoot {
    WatchedRoot(const spf::Domain& domain, const Root& root) : table(domain, root.router, root.metrics) {}
    spf::RoutingTable table;
    /// How long the table's last update took.
    std::chrono::nanoseconds time{};
  };

  DomainState(DomainId domain_id, const RoutingOptions& options) : id(domain_id), domain(id.protocol, options) {}

  /// Publishes the tables as they are now. Every table must be up to date.
  void publish(std::uint64_t number);

  DomainId id;
  spf::Domain domain;
  std::map<Root, WatchedRoot> tables;
  PublishedDomain published;
  /// True once EngineVersion::domains has the domain.
  bool is_listed = false;
  /// HostNames::changes() as of the last batch.
  std::uint64_t name_changes = 0;
};

}  // namespace weir::engine
