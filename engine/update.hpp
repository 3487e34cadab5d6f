// What subscribers are told after each batch.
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

/// Whose routes, and in which view of the metrics.
struct Root {
  RouterId router{};
  DomainId domain{};
  Metrics metrics = Metrics::enforced;
  bool operator==(const Root&) const = default;
  auto operator<=>(const Root&) const = default;
};

struct BatchStats {
  /// Changes to LSAs, less those that coalesced.
  std::uint64_t changes = 0;
  /// Trees, one for each root and area.
  std::uint64_t full_runs = 0;
  std::uint64_t repairs = 0;
  std::uint64_t vertices_repaired = 0;
  std::uint64_t prefixes_recomputed = 0;
  std::uint64_t route_deltas = 0;
  /// Taking the store's changes, editing the graphs, and updating trees and routes. Parallel work is added up.
  std::chrono::nanoseconds feed_time{};
  std::chrono::nanoseconds graph_time{};
  std::chrono::nanoseconds route_time{};

  BatchStats& operator+=(const BatchStats& other);
};

/// Valid only while the subscriber runs.
class Update {
 public:
  struct Table {
    Root root;
    const spf::RoutingTable* table;
  };

  Update(Timestamp time, const BatchStats& stats, std::span<const Table> tables, std::span<const lsdb::Key> changed)
      : time_(time), stats_(stats), tables_(tables), changed_(changed) {}

  /// On the input's clock.
  Timestamp time() const { return time_; }
  const BatchStats& stats() const { return stats_; }
  /// What caused the batch, if the engine was asked to list it. A key may repeat.
  std::span<const lsdb::Key> changed_lsas() const { return changed_; }
  /// The watched roots whose routes moved, for a subscriber that may not want every delta.
  std::span<const Table> tables() const { return tables_; }
  /// A root's deltas come together, in no order. A newly watched root's routes come as additions.
  void for_each_delta(const std::function<void(const Root&, const RouteDelta&)>& visit) const;

 private:
  Timestamp time_;
  BatchStats stats_;
  std::span<const Table> tables_;
  std::span<const lsdb::Key> changed_;
};

using Subscriber = std::function<void(const Update&)>;
enum class SubscriptionId : std::uint64_t {};

}  // namespace weir
