#include "engine/batch_flow.hpp"

#include <tbb/flow_graph.h>

namespace weir::engine {

namespace flow = tbb::flow;

/// Waking another thread costs more than a small repair, so each parallel stage has two nodes with the same body. The
/// spawned node runs each message as a new task. The inline node is lightweight in TBB's sense: it runs in the sender's
/// thread. A sender gives its last message to the inline node and the others to the spawned node, so a batch with one
/// domain and one root never leaves the calling thread.
class BatchFlow::Nodes {
 public:
  explicit Nodes(BatchSteps& steps) : steps_(steps) {
    connect(collect_, edit_spawned_, edit_inline_);
    connect(edit_spawned_, repair_spawned_, repair_inline_);
    connect(edit_inline_, repair_spawned_, repair_inline_);
    flow::make_edge(repair_spawned_, publish_);
    flow::make_edge(repair_inline_, publish_);
  }

  void run() {
    unfinished_ = 1;
    collect_.try_put({});
    graph_.wait_for_all();
    if (failed_.exchange(false)) std::rethrow_exception(failure_);
  }

 private:
  using Work = BatchSteps::Work;
  using WatchedRoot = DomainState::WatchedRoot;
  enum Port { kSpawned, kInline, kDone };
  template <typename In, typename Out, typename Policy>
  using Fork = flow::multifunction_node<In, std::tuple<Out, Out, flow::continue_msg>, Policy>;

  template <typename From, typename Spawned, typename Inline>
  void connect(From& from, Spawned& spawned_node, Inline& inline_node) {
    flow::make_edge(flow::output_port<kSpawned>(from), spawned_node);
    flow::make_edge(flow::output_port<kInline>(from), inline_node);
    flow::make_edge(flow::output_port<kDone>(from), publish_);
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

  /// Calls produce(send), and forwards each message that it sends to the next stage. Each message is held back until
  /// the next one comes, because only then is it known not to be the last.
  template <typename Message, typename Ports, typename Produce>
  void fork(Ports& ports, Produce produce) noexcept {
    Message* latest = nullptr;
    guarded([&] {
      produce([&](Message& message) {
        ++unfinished_;
        if (latest != nullptr) std::get<kSpawned>(ports).try_put(latest);
        latest = &message;
      });
      if (latest != nullptr) std::get<kInline>(ports).try_put(latest);
      std::get<kDone>(ports).try_put({});
    });
  }

  struct Collect {
    Nodes* nodes;
    template <typename Ports>
    void operator()(const flow::continue_msg& /*start*/, Ports& ports) const noexcept {
      nodes->fork<Work>(ports, [&](auto send) {
        for (Work& work : nodes->steps_.collect()) send(work);
      });
    }
  };

  struct Edit {
    Nodes* nodes;
    template <typename Ports>
    void operator()(Work* work, Ports& ports) const noexcept {
      nodes->fork<WatchedRoot>(ports, [&](auto send) {
        const auto start = std::chrono::steady_clock::now();
        if (!work->changes.empty()) work->state->domain.edit(work->changes);
        if (nodes->steps_.last_pass()) work->state->domain.end_batch();
        work->time = std::chrono::steady_clock::now() - start;
        if (!nodes->steps_.last_pass()) return;
        for (auto& entry : work->state->tables) send(entry.second);
      });
    }
  };

  struct Repair {
    Nodes* nodes;
    flow::continue_msg operator()(WatchedRoot* watched) const noexcept {
      nodes->guarded([&] {
        const auto start = std::chrono::steady_clock::now();
        watched->table.update(nodes->steps_.wants_deltas());
        watched->time = std::chrono::steady_clock::now() - start;
      });
      return {};
    }
  };

  struct Publish {
    Nodes* nodes;
    flow::continue_msg operator()(const flow::continue_msg& /*done*/) const noexcept {
      if (--nodes->unfinished_ == 0 && nodes->steps_.last_pass()) nodes->guarded([&] { nodes->steps_.publish(); });
      return {};
    }
  };

  BatchSteps& steps_;
  /// The messages of this pass that have not yet reported to the publish node. A message is counted before its sender
  /// reports, so the count reaches zero only when the whole pass is done.
  std::atomic<std::size_t> unfinished_{0};
  std::atomic<bool> failed_{false};
  std::exception_ptr failure_;

  flow::graph graph_;
  Fork<flow::continue_msg, Work*, flow::lightweight> collect_{graph_, flow::unlimited, Collect{this}};
  Fork<Work*, WatchedRoot*, flow::queueing> edit_spawned_{graph_, flow::unlimited, Edit{this}};
  Fork<Work*, WatchedRoot*, flow::lightweight> edit_inline_{graph_, flow::unlimited, Edit{this}};
  flow::function_node<WatchedRoot*> repair_spawned_{graph_, flow::unlimited, Repair{this}};
  flow::function_node<WatchedRoot*, flow::continue_msg, flow::lightweight> repair_inline_{graph_, flow::unlimited,
                                                                                          Repair{this}};
  flow::function_node<flow::continue_msg, flow::continue_msg, flow::lightweight> publish_{graph_, flow::unlimited,
                                                                                          Publish{this}};
};

BatchFlow::BatchFlow(BatchSteps& steps) : nodes_(std::make_unique<Nodes>(steps)) {}
BatchFlow::~BatchFlow() = default;
void BatchFlow::run() { nodes_->run(); }

}  // namespace weir::engine
