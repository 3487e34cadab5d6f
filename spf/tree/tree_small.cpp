// The full run for a graph that fits in the cache. It is Dijkstra's algorithm with Dial's bucket queue
// (bucket_ring.hpp): the nearest candidate's distance is final, so it is settled and its arcs are relaxed.
//
// With no cache misses to wait for, the time goes in mispredicted branches, of which a binary heap has several for each
// vertex. So the queue has no comparisons, and the arcs that are worth relaxing are picked out without a branch.
#include "spf/tree/bucket_ring.hpp"
#include "spf/tree/tree.hpp"

namespace weir::spf {
namespace {

/// Dial's queue with a linked list in each bucket, so that no branch depends on how many items a bucket has.
class ListQueue {
 public:
  bool empty() const { return waiting_ == 0; }

  void clear() {
    if (!empty()) *this = {};
    used_ = 1;
  }
  /// Makes room for `more` calls of push(), which does not check.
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
  /// The first node of each bucket. Node zero stands for none.
  BigVector<std::uint32_t> heads_{BucketRing::kSize};
  std::vector<Node> nodes_;
  std::uint32_t used_ = 1;
  std::uint32_t waiting_ = 0;
};

}  // namespace

/// Most vertices have one parent, so relaxing an arc copies the parent's next hops into the label. Where that is not
/// enough, after a tie or next to the root, the label is marked instead. A marked vertex gathers its next hops from all
/// its parents when it is settled.
class SmallRun {
 public:
  SmallRun(Tree& tree, ListQueue& queue)
      : tree_(tree), graph_(tree.graph_), labels_(tree.labels_.wide()), queue_(queue) {}

  void run() {
    labels_[tree_.root_] = {0, HopSet::direct};
    queue_.clear();
    scan(tree_.root_, 0, HopSet::direct);
    for (Cost now = 0; !queue_.empty();) {
      const std::uint32_t item = queue_.pop(now);
      const VertexId vertex{item & ~kRevisit};
      const Label label = labels_[vertex];
      // A vertex that has since been given a shorter path leaves its old entry in the queue.
      if (label.distance() != now) continue;
      HopSet hops = label.hops();
      if (label.marked()) {
        hops = tree_.gather_hops(vertex, now, hops);
        labels_[vertex] = {now, hops};
      }
      if ((item & kRevisit) == 0 || hops != label.hops()) scan(vertex, now, hops);
    }
  }

 private:
  /// Marks an item as a second visit. A tie over a zero-cost arc may be found after its vertex was settled. The vertex
  /// is then queued again, and is scanned again if it gains next hops. Sets of next hops only grow, so this ends even
  /// in a cycle of such arcs.
  static constexpr std::uint32_t kRevisit = 1U << 31;

  /// Relaxes the arcs of a settled vertex.
  [[gnu::always_inline]] void scan(VertexId vertex, Cost now, HopSet hops) {
    if (!tree_.passes_through(vertex)) return;
    // The root, and a network attached to it, have no next hop to pass on. Each neighbour's is made from its link.
    const bool attached = tree_.sets_.has_direct(hops);
    const Metrics view = tree_.view_;
    const Label* const labels = labels_.data();
    const std::span<const Arc> arcs = graph_.arcs(vertex);
    queue_.make_room(arcs.size());
    for (std::size_t first = 0; first < arcs.size(); first += 64) {
      const auto chunk = arcs.subspan(first, std::min<std::size_t>(arcs.size() - first, 64));
      // A branch on each arc would be mispredicted, so the arcs that give an equal or shorter path are collected as
      // bits.
      std::uint64_t worth_relaxing = 0;
      for (std::size_t at = 0; at < chunk.size(); ++at) {
        const bool no_longer = now + chunk[at].cost[view] <= labels[raw(chunk[at].to)].distance();
        worth_relaxing |= std::uint64_t{no_longer} << at;
      }
      for (; worth_relaxing != 0; worth_relaxing &= worth_relaxing - 1) {
        const Arc& arc = chunk[std::countr_zero(worth_relaxing)];
        if (arc.live) relax(arc.to, {now + arc.cost[view], attached ? HopSet::empty : hops, attached}, now);
      }
    }
  }

  [[gnu::always_inline]] void relax(VertexId to, Label label, Cost now) {
    Label& known = labels_[to];
    if (label.distance() < known.distance()) {
      known = label;
      queue_.push(label.distance(), raw(to));
      prefetch_line(graph_.arcs(to).data());
    } else if (label.distance() == known.distance() && known != label && !known.marked() && to != tree_.root_) {
      known = known.with_mark(true);
      if (label.distance() == now) queue_.push(now, raw(to) | kRevisit);
    }
  }

  Tree& tree_;
  const Graph& graph_;
  BigVector<Label, VertexId>& labels_;
  ListQueue& queue_;
};

void Tree::run_small() {
  // The queue is kept from run to run, since clearing its 65,536 buckets would take longer than the run.
  thread_local ListQueue queue;
  SmallRun(*this, queue).run();
}

}  // namespace weir::spf
