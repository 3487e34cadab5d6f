// What the engine tells its subscribers after each batch.
#pragma once

#include <chrono>
#include <functional>
#include <span>

#include "lsdb/record.hpp"
#include "spf/graph/results.hpp"

namespace weir {

namespace spf {
class Domain;
class RoutingTable;
}  // namespace spf

/// Names one routing table: the router whose routes it holds, that router's domain, and the view of the metrics.
struct Root {
  RouterId router{};
  DomainId domain{};
  Metrics metrics = Metrics::enforced;
  bool operator==(const Root&) const = default;
  auto operator<=>(const Root&) const = default;
};

struct BatchStats {
  /// The number of LSA changes applied. Several changes to one LSA may have been merged into one.
  std::uint64_t changes = 0;
  /// How many trees were computed from scratch, and how many were repaired. Each root has one tree for each area.
  std::uint64_t full_runs = 0;
  std::uint64_t repairs = 0;
  std::uint64_t vertices_repaired = 0;
  std::uint64_t prefixes_recomputed = 0;
  std::uint64_t route_deltas = 0;
  /// The time spent taking changes from the store, editing the graphs, and updating trees and routes. Work that ran in
  /// parallel is summed.
  std::chrono::nanoseconds feed_time{};
  std::chrono::nanoseconds graph_time{};
  std::chrono::nanoseconds route_time{};

  BatchStats& operator+=(const BatchStats& other);
};

/// The result of one batch. It is valid only during the call to the subscriber.
class Update {
 public:
  struct Table {
    Root root;
    const spf::RoutingTable* table;
  };

  Update(Timestamp time, const BatchStats& stats, std::span<const DomainId> domains, std::span<const Table> tables,
         std::span<const lsdb::Key> changed)
      : time_(time), stats_(stats), domains_(domains), tables_(tables), changed_(changed) {}

  /// Returns the time of the batch on the input's clock.
  Timestamp time() const { return time_; }
  const BatchStats& stats() const { return stats_; }
  /// Returns the domains that had an LSA change or gained a watched root, in order.
  std::span<const DomainId> domains() const { return domains_; }
  /// Returns the keys of the LSAs that changed, if EngineOptions::list_changed_lsas is set. A key may repeat.
  std::span<const lsdb::Key> changed_lsas() const { return changed_; }
  /// Returns the tables in which a route changed, for a subscriber that does not need every delta.
  std::span<const Table> tables() const { return tables_; }
  /// Visits every changed route, root by root, and in no set order within a root. The routes of a newly watched root
  /// come as additions.
  void for_each_delta(const std::function<void(const Root&, const RouteDelta&)>& visit) const;

 private:
  Timestamp time_;
  BatchStats stats_;
  std::span<const DomainId> domains_;
  std::span<const Table> tables_;
  std::span<const lsdb::Key> changed_;
};

using Subscriber = std::function<void(const Update&)>;
enum class SubscriptionId : std::uint64_t {};

}  // namespace weir
