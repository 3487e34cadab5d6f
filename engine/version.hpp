// What a batch publishes. A version never changes, and the next one replaces it by swapping a pointer, so its readers
// neither wait for a batch nor hold one up.
#pragma once

#include <atomic>
#include <map>

#include "analysis/inspect/partition.hpp"
#include "engine/domain_list.hpp"
#include "engine/update.hpp"
#include "spf/routes/table_snapshot.hpp"

namespace weir {

struct JudgedDrains;

/// One domain's results after one batch.
struct DomainVersion {
  /// The EngineVersion in which the domain last changed.
  std::uint64_t number = 0;
  /// Grows whenever a link or a router comes or goes.
  std::uint64_t shape = 0;
  bool has_routers = false;
  /// The watched roots' routes, in order of root.
  std::vector<std::pair<Root, std::shared_ptr<const spf::TableSnapshot>>> tables;

  // These two take too long to work out in a batch. Each is set afterwards, by a reader of this version's graph.
  /// Null until Engine::publish_drains() has been called.
  mutable std::atomic<std::shared_ptr<const JudgedDrains>> drains;
  /// True once EngineView::gaps() has found none, and need not search again.
  mutable std::atomic<bool> has_no_gaps = false;

  /// Null if the root is not watched.
  const spf::TableSnapshot* table_of(const Root& root) const {
    const auto found = first_table_from(root);
    return found != tables.end() && found->first == root ? found->second.get() : nullptr;
  }
  std::shared_ptr<const spf::TableSnapshot> share_table_of(const Root& root) const {
    return table_of(root) != nullptr ? first_table_from(root)->second : nullptr;
  }
  /// The same, for a root that is watched in either view of the metrics.
  const spf::TableSnapshot* any_table_of(RouterId router, DomainId domain) const {
    const auto found = first_table_from({router, domain, Metrics{}});
    return found != tables.end() && found->first.router == router ? found->second.get() : nullptr;
  }

 private:
  decltype(tables)::const_iterator first_table_from(const Root& root) const {
    return std::partition_point(tables.begin(), tables.end(), [&](const auto& table) { return table.first < root; });
  }
};

/// Which of a domain's watched roots are on the far side of a partition. Finding that out may take a walk over the
/// whole graph, so it is left to the first reader that asks, and the result is kept for the others.
struct WatchedSides {
  /// The DomainVersion and the neighbours from which it was worked out.
  std::uint64_t number = 0;
  std::uint64_t shape = 0;
  std::vector<spf::FullNeighbor> full_neighbors;
  std::map<RouterId, bool> is_far;
};

/// What is published of the engine as a whole.
struct EngineVersion {
  /// The count of batches that have had any work to do.
  std::uint64_t number = 0;
  BatchStats totals;
  /// The LSAs that are younger than MaxAge, and those that have reached it without being flushed or refreshed.
  std::uint64_t lsas = 0;
  std::uint64_t aged_out = 0;
  /// The domains that have had an LSA. Versions share the list until a domain comes or goes, so a batch costs nothing
  /// for the domains that it leaves alone.
  std::shared_ptr<const engine::DomainList> domains = std::make_shared<const engine::DomainList>();
};

}  // namespace weir
