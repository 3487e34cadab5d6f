// The TBB flow graph that carries one batch from the store's changes to published routes:
//
//   collect --> edit (each domain) --> repair (each root) --> publish
//
// A large batch, or one whose packets are still arriving, takes several passes through the flow graph. Every pass edits
// the domains, and only the last pass goes on to repair and publish. Pipeline supplies the first and last steps.
#pragma once

#include "engine/domain_state.hpp"

namespace weir::engine {

/// The parts of a pass that the flow graph's owner provides.
class BatchSteps {
 public:
  /// One domain's share of a pass.
  struct Work {
    DomainState* state = nullptr;
    std::span<const lsdb::Change> changes;
    /// How long the edits took. The flow graph fills it in.
    std::chrono::nanoseconds time{};
  };

  virtual ~BatchSteps() = default;
  /// Takes the next changes from the store, and returns them grouped by domain.
  virtual std::span<Work> collect() = 0;
  /// True if this pass ends the batch, and so must repair the trees and publish.
  virtual bool last_pass() const = 0;
  /// True if the routing tables should record which routes changed.
  virtual bool wants_deltas() const = 0;
  /// Called once in the last pass, after every edit and repair has finished.
  virtual void publish() = 0;
};

/// Construct and run the flow graph inside one task arena, and run one pass at a time.
class BatchFlow {
 public:
  explicit BatchFlow(BatchSteps& steps);
  ~BatchFlow();

  /// Runs one pass. If any step throws, the remaining steps are skipped and the first exception is rethrown here.
  void run();

 private:
  class Nodes;
  std::unique_ptr<Nodes> nodes_;
};

}  // namespace weir::engine
