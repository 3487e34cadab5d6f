// The full run: Dijkstra's algorithm on a bucket queue.
#include "spf/bucket_queue.hpp"
#include "spf/bucket_scan.hpp"
#include "spf/tree.hpp"

namespace weir::spf {

/// A vertex usually copies its one parent's next hops. After a tie its label is marked instead, and it gathers them
/// from all its parents in one step when its turn comes.
class FullRun {
 public:
  FullRun(Tree& tree, BucketQueue& queue) : tree_(tree), graph_(tree.graph_), queue_(queue) {}

  void run() {
    std::fill(tree_.labels_.begin(), tree_.labels_.end(), Label());
    tree_.labels_[tree_.root_] = {0, HopSet::direct};
    queue_.reset();
    queue_.push(0, raw(tree_.root_));
    std::vector<std::uint32_t> items;
    while (queue_.pop_bucket(items)) {
      const Cost now = queue_.now();
      Tree::check_room(now);
      scan_bucket(
          graph_, items, tree_.labels_.data(), [&](VertexId vertex) { return tree_.labels_[vertex].distance() == now; },
          [&](std::uint32_t item) { visit(VertexId{item & ~kAgain}, (item & kAgain) != 0, now); });
    }
  }

 private:
  /// A tie over a zero-cost arc may come after the vertex's turn. It gets another, and passes on any hops that it
  /// gains. Sets only grow, so cycles of such arcs come to rest.
  static constexpr std::uint32_t kAgain = 1U << 31;

  void visit(VertexId vertex, bool again, Cost now) {
    Label* const labels = tree_.labels_.data();
    const Label own = labels[raw(vertex)];
    if (own.distance() != now) return;
    HopSet hops = own.hops();
    if (own.marked()) {
      hops = tree_.inherit(vertex, now, hops);
      labels[raw(vertex)] = {now, hops};
    }
    if ((again && hops == own.hops()) || !tree_.passes_through(vertex)) return;

    // The hops past the root, or past a network that it is on, differ for each neighbour.
    const bool attached = tree_.sets_.has_direct(hops);
    const Metrics view = tree_.view_;
    for (const Arc& arc : graph_.arcs(vertex)) {
      const Label offer(now + arc.cost[view], attached ? HopSet::empty : hops, attached);
      Label& theirs = labels[raw(arc.to)];
      if (offer.distance() > theirs.distance() || !arc.live) continue;
      if (offer.distance() < theirs.distance()) {
        theirs = offer;
        queue_.push(offer.distance(), raw(arc.to));
      } else if (theirs != offer && !theirs.marked() && arc.to != tree_.root_) {
        theirs = theirs.with_mark(true);
        if (offer.distance() == now) queue_.push(now, raw(arc.to) | kAgain);
      }
    }
  }

  Tree& tree_;
  const Graph& graph_;
  BucketQueue& queue_;
};

void Tree::run_in_full() {
  thread_local BucketQueue queue;
  FullRun(*this, queue).run();
}

}  // namespace weir::spf
