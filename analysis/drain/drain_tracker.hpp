// Keeps one domain's drain states current from batch to batch. After a small change among many flags, it judges again
// only the flags that the change can have affected (flag_sensitivity.hpp).
#pragma once

#include <mutex>

#include "analysis/drain/costed_out.hpp"
#include "analysis/drain/flag_sensitivity.hpp"
#include "analysis/drain/flag_states.hpp"

namespace weir::spf {

/// The states are always those that drains(), mark_far_side() and costed_out() would give. One thread at a time uses
/// the tracker, except that any thread may call note_batch(). The domain must not change during a call.
class DrainTracker {
 public:
  /// Tests lower these, so that small networks take the same paths as large ones.
  struct Limits {
    /// Following one changed arc takes about as long as judging this many flags.
    std::size_t flags_for_each_change = 256;
    std::size_t search_budget = 1 << 16;
  };
  /// The states of the flags that update() has judged again, sorted by link.
  struct Changes {
    std::vector<Drain> before;
    std::vector<Drain> after;
    bool judged_all = false;
  };

  DrainTracker() = default;
  explicit DrainTracker(Limits limits) : limits_(limits) {}

  /// Call this after each batch, to copy its journals. A repeated call does nothing. If a batch is missed, the next
  /// update judges every flag.
  void note_batch(const Domain& domain);
  Changes update(const Domain& domain, std::span<const FullNeighbor> full_neighbors);

  const FlagStates& flagged() const { return flagged_; }
  const CostedOut& costed_out() const { return costed_out_; }

 private:
  /// What the batches since the last update have done to one area.
  struct AreaLog {
    std::vector<ArcChange> changes;
    std::vector<VertexId> touched;
  };
  using Log = std::map<AreaIndex, AreaLog>;
  struct TrackedArea {
    FlagSensitivity sensitivity;
    std::size_t no_transit_count = 0;
  };
  /// The routers to judge again, in each area.
  using Affected = std::vector<std::vector<VertexId>>;

  std::optional<Log> take_log(const Domain& domain);
  std::optional<Affected> find_affected(const Domain& domain, const Log& log, std::span<TrackedArea> areas) const;
  Changes judge_all(const Domain& domain, std::span<const FullNeighbor> full_neighbors);
  std::vector<DrainBasis> judge_again(Sandbox& sandbox, const Area& area, std::span<const VertexId> routers,
                                      Changes& changes) const;

  Limits limits_;

  std::mutex log_mutex_;
  /// There is no log if a batch was missed, or did more than is worth following.
  std::optional<Log> log_;
  std::size_t logged_ = 0;
  std::uint64_t last_batch_ = 0;

  /// Empty unless there are enough flags to be worth tracking.
  std::vector<TrackedArea> areas_;
  std::uint64_t prefix_structure_ = 0;
  FlagStates flagged_;
  CostedOutRouters costed_out_routers_;
  CostedOut costed_out_;
};

}  // namespace weir::spf
