// The TBB flow graph that carries one batch from the store's changes to published routes:
//
//   collect --> edit (each domain) --> repair (each root) --> publish
//
// While packets are still arriving a batch takes several passes, and only its last goes past the edits.
#pragma once

#include <map>

#include "engine/update.hpp"
#include "spf/routes/routing_table.hpp"

namespace weir::engine {

/// One domain, and the tables that are kept current in it.
struct DomainState {
  struct WatchedRoot {
    WatchedRoot(const spf::Domain& domain, const Root& root) : table(domain, root.router, root.metrics) {}
    spf::RoutingTable table;
    std::chrono::nanoseconds time{};
  };

  DomainState(DomainId id, const RoutingOptions& options) : domain(id.protocol, options) {}
  spf::Domain domain;
  std::map<Root, WatchedRoot> tables;
};

/// The steps that the graph's owner provides.
class BatchSteps {
 public:
  struct Work {
    DomainState* state = nullptr;
    std::span<const lsdb::Change> changes;
    std::chrono::nanoseconds time{};
  };

  virtual ~BatchSteps() = default;
  virtual std::span<Work> collect() = 0;
  virtual bool last_pass() const = 0;
  virtual bool wants_deltas() const = 0;
  virtual void publish() = 0;
};

/// Build it and run it inside one task arena, one batch at a time.
class BatchFlow {
 public:
  explicit BatchFlow(BatchSteps& steps);
  ~BatchFlow();

  /// Runs one pass. Rethrows the first thing that a step threw.
  void run();

 private:
  class Nodes;
  std::unique_ptr<Nodes> nodes_;
};

}  // namespace weir::engine
