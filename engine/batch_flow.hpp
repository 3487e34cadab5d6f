// The TBB flow graph that schedules a batch:
//
//   start --+--> collect the next changes
//           +--> edit (each domain) --> repair (each root)
//
// A large batch, or one whose packets are still arriving, takes several passes through the flow graph. Each pass edits
// the domains with the changes that earlier passes collected, while it collects more. Only the last pass repairs. The
// steps start further tasks of their own: for parts of the feed, for areas, and for ranges of vertices.
#pragma once

#include "engine/domain_state.hpp"

namespace weir::engine {

/// Construct and run the flow graph inside one task arena, and run one pass at a time.
class BatchFlow {
 public:
  /// One domain's share of a pass.
  struct Work {
    DomainState* state = nullptr;
    std::vector<spf::ChangeSet> changes;
    /// How long the edits took, and the full runs that the roots shared. The flow graph fills these in.
    std::chrono::nanoseconds time{};
    std::chrono::nanoseconds shared_time{};
  };

  BatchFlow();
  ~BatchFlow();

  // If a step throws, these two skip the remaining steps, and rethrow the first exception.
  /// Edits the domains while it calls `collect`.
  void edit(std::span<Work> work, const std::function<void()>& collect);
  /// Edits the domains, ends their batches, and updates their routing tables.
  void finish(std::span<Work> work, bool keep_deltas);

 private:
  class Nodes;
  std::unique_ptr<Nodes> nodes_;
};

}  // namespace weir::engine
