#include "engine/batch_flow.hpp"

#include <tbb/flow_graph.h>

#include "spf/routes/table_group.hpp"

namespace weir::engine {

namespace flow = tbb::flow;

/// Waking another thread costs more than a small repair, so each parallel stage has two nodes with the same body. The
/// spawned node runs each message as a new task. The inline node is lightweight in TBB's sense: it runs in the sender's
/// thread. A sender gives its last message to the inline node and the others to the spawned node, so a batch with one
/// domain and one root never leaves the calling thread.
class BatchFlow::Nodes {
 public:
  struct Pass {
    const std::function<void()>* collect = nullptr;
    bool is_last = false;
    bool keep_deltas = false;
  };

  Nodes() {
    connect(edit_spawned_);
    connect(edit_inline_);
  }

  void run(std::span<Work> work, const Pass& pass) {
    pass_ = pass;
    if (pass.collect != nullptr) collect_.try_put({});
    for (Work& share : work) &share != &work.back() ? edit_spawned_.try_put(&share) : edit_inline_.try_put(&share);
    graph_.wait_for_all();
    if (failed_.exchange(false)) std::rethrow_exception(failure_);
  }

 private:
  using Clock = std::chrono::steady_clock;
  using WatchedRoot = DomainState::WatchedRoot;
  enum Port { kSpawned, kInline };
  template <typename Policy>
  using EditNode = flow::multifunction_node<Work*, std::tuple<WatchedRoot*, WatchedRoot*>, Policy>;

  template <typename Node>
  void connect(Node& edit) {
    flow::make_edge(flow::output_port<kSpawned>(edit), repair_spawned_);
    flow::make_edge(flow::output_port<kInline>(edit), repair_inline_);
  }

  /// Runs a step unless an earlier step has failed. TBB's lightweight nodes must not throw, so the first exception is
  /// kept for run() to rethrow.
  template <typename Step>
  void guarded(Step step) noexcept {
    try {
      if (!failed_) step();
    } catch (...) {
      if (!failed_.exchange(true)) failure_ = std::current_exception();
    }
  }

  /// Returns the time that it took.
  static std::chrono::nanoseconds share_full_runs_of(DomainState& state) {
    if (!state.has_many_roots()) return {};
    const Clock::time_point start = Clock::now();
    std::vector<spf::RoutingTable*> tables;
    tables.reserve(state.tables.size());
    for (auto& entry : state.tables) {
      entry.second.table.keep_packed();
      tables.push_back(&entry.second.table);
    }
    spf::share_full_runs(state.domain, tables);
    return Clock::now() - start;
  }

  struct Collect {
    Nodes* nodes;
    flow::continue_msg operator()(const flow::continue_msg& /*start*/) const noexcept {
      nodes->guarded([&] { (*nodes->pass_.collect)(); });
      return {};
    }
  };

  struct Edit {
    Nodes* nodes;
    template <typename Ports>
    void operator()(Work* work, Ports& ports) const noexcept {
      nodes->guarded([&] {
        const Clock::time_point start = Clock::now();
        DomainState& state = *work->state;
        if (!work->changes.empty()) state.domain.edit_sets(work->changes);
        if (nodes->pass_.is_last) state.domain.end_batch();
        work->time = Clock::now() - start;
        if (!nodes->pass_.is_last) return;
        work->shared_time = share_full_runs_of(state);
        std::size_t left = state.tables.size();
        for (auto& entry : state.tables) {
          --left != 0 ? std::get<kSpawned>(ports).try_put(&entry.second)
                      : std::get<kInline>(ports).try_put(&entry.second);
        }
      });
    }
  };

  struct Repair {
    Nodes* nodes;
    flow::continue_msg operator()(WatchedRoot* watched) const noexcept {
      nodes->guarded([&] {
        const Clock::time_point start = Clock::now();
        watched->table.update(nodes->pass_.keep_deltas);
        watched->time = Clock::now() - start;
      });
      return {};
    }
  };

  Pass pass_;
  std::atomic<bool> failed_{false};
  std::exception_ptr failure_;

  flow::graph graph_;
  flow::function_node<flow::continue_msg> collect_{graph_, flow::unlimited, Collect{this}};
  EditNode<flow::queueing> edit_spawned_{graph_, flow::unlimited, Edit{this}};
  EditNode<flow::lightweight> edit_inline_{graph_, flow::unlimited, Edit{this}};
  flow::function_node<WatchedRoot*> repair_spawned_{graph_, flow::unlimited, Repair{this}};
  flow::function_node<WatchedRoot*, flow::continue_msg, flow::lightweight> repair_inline_{graph_, flow::unlimited,
                                                                                          Repair{this}};
};

BatchFlow::BatchFlow() : nodes_(std::make_unique<Nodes>()) {}
BatchFlow::~BatchFlow() = default;

void BatchFlow::edit(std::span<Work> work, const std::function<void()>& collect) {
  nodes_->run(work, {.collect = &collect});
}

void BatchFlow::finish(std::span<Work> work, bool keep_deltas) {
  nodes_->run(work, {.is_last = true, .keep_deltas = keep_deltas});
}

}  // namespace weir::engine
