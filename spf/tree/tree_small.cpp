// The full run on a graph that fits in the cache, where the time goes in mispredicted branches.
#include "spf/tree/bucket_ring.hpp"
#include "spf/tree/tree.hpp"

namespace weir::spf {
namespace {

/// Dial's queue with a linked list in each bucket, so that no step depends on how many items a bucket has.
class ListQueue {
 public:
  bool empty() const { return waiting_ == 0; }

  void clear() {
    if (!empty()) *this = {};
    used_ = 1;
  }
  /// Call it before that many pushes.
  void make_room(std::size_t more) {
    if (nodes_.size() < used_ + more) nodes_.resize(2 * (used_ + more));
  }
  void push(Cost distance, std::uint32_t item) {
    const std::size_t bucket = BucketRing::bucket_of(distance);
    nodes_[used_] = {item, std::exchange(heads_[bucket], used_)};
    ++used_;
    ++waiting_;
    ring_.add(bucket);
  }
  /// Takes one of the nearest items, and advances `now` to its distance.
  std::uint32_t pop(Cost& now) {
    now = ring_.nearest(now);
    const std::size_t bucket = BucketRing::bucket_of(now);
    const Node node = nodes_[heads_[bucket]];
    heads_[bucket] = node.next;
    ring_.remove_if(bucket, node.next == 0);
    --waiting_;
    return node.item;
  }

 private:
  struct Node {
    std::uint32_t item;
    std::uint32_t next;
  };

  BucketRing ring_;
  /// Node zero stands for none.
  BigVector<std::uint32_t> heads_{BucketRing::kSize};
  std::vector<Node> nodes_;
  std::uint32_t used_ = 1;
  std::uint32_t waiting_ = 0;
};

}  // namespace

/// Takes one vertex at a time. A vertex usually copies its one parent's next hops. After a tie its label is marked
/// instead, and it gathers them from all its parents when its turn comes.
class SmallRun {
 public:
  SmallRun(Tree& tree, ListQueue& queue) : tree_(tree), graph_(tree.graph_), labels_(tree.labels_), queue_(queue) {}

  void run() {
    labels_[tree_.root_] = {0, HopSet::direct};
    queue_.clear();
    scan(tree_.root_, 0, HopSet::direct);
    for (Cost now = 0; !queue_.empty();) {
      const std::uint32_t item = queue_.pop(now);
      const VertexId vertex{item & ~kAgain};
      const Label own = labels_[vertex];
      if (own.distance() != now) continue;
      HopSet hops = own.hops();
      if (own.marked()) {
        hops = tree_.inherit(vertex, now, hops);
        labels_[vertex] = {now, hops};
      }
      if ((item & kAgain) == 0 || hops != own.hops()) scan(vertex, now, hops);
    }
  }

 private:
  /// A tie over a zero-cost arc may come after the vertex's turn. It gets another, and passes on any hops that it
  /// gains. Sets only grow, so cycles of such arcs come to rest.
  static constexpr std::uint32_t kAgain = 1U << 31;

  [[gnu::always_inline]] void scan(VertexId vertex, Cost now, HopSet hops) {
    if (!tree_.passes_through(vertex)) return;
    // The hops past the root, or past a network that it is on, differ for each neighbour.
    const bool attached = tree_.sets_.has_direct(hops);
    const Metrics view = tree_.view_;
    const Label* const labels = labels_.data();
    const std::span<const Arc> arcs = graph_.arcs(vertex);
    queue_.make_room(arcs.size());
    for (std::size_t first = 0; first < arcs.size(); first += 64) {
      const auto some = arcs.subspan(first, std::min<std::size_t>(arcs.size() - first, 64));
      // Which arcs give a shortest path cannot be predicted, so this collects bits.
      std::uint64_t good = 0;
      for (std::size_t at = 0; at < some.size(); ++at) {
        const bool no_longer = now + some[at].cost[view] <= labels[raw(some[at].to)].distance();
        good |= std::uint64_t{no_longer} << at;
      }
      for (; good != 0; good &= good - 1) {
        const Arc& arc = some[std::countr_zero(good)];
        if (arc.live) offer(arc.to, {now + arc.cost[view], attached ? HopSet::empty : hops, attached}, now);
      }
    }
  }

  [[gnu::always_inline]] void offer(VertexId to, Label label, Cost now) {
    Label& theirs = labels_[to];
    if (label.distance() < theirs.distance()) {
      theirs = label;
      queue_.push(label.distance(), raw(to));
      prefetch_line(graph_.arcs(to).data());
    } else if (label.distance() == theirs.distance() && theirs != label && !theirs.marked() && to != tree_.root_) {
      theirs = theirs.with_mark(true);
      if (label.distance() == now) queue_.push(now, raw(to) | kAgain);
    }
  }

  Tree& tree_;
  const Graph& graph_;
  BigVector<Label, VertexId>& labels_;
  ListQueue& queue_;
};

void Tree::run_small() {
  // Making a queue would take longer than the run.
  thread_local ListQueue queue;
  SmallRun(*this, queue).run();
}

}  // namespace weir::spf
