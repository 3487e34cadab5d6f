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
    Cost last = 0;
    while (queue_.pop_bucket(items)) {
      const Cost now = queue_.now();
      Tree::check_room(now);
      if (std::exchange(last, now) != now) close_visited();
      scan_bucket(
          graph_, items, [&](VertexId vertex) { return !closed(vertex); },
          [&](VertexId vertex) { tree_.labels_.prefetch(vertex); },
          [&](std::span<const std::uint32_t> group) { relax(group, now); });
    }
  }

 private:
  /// A tie over a zero-cost arc may come after the vertex's turn. It gets another, and passes on any hops that it
  /// gains. Sets only grow, so cycles of such arcs come to rest.
  static constexpr std::uint32_t kAgain = 1U << 31;

  struct Offer {
    Label label;
    VertexId to;
  };

  bool closed(VertexId vertex) const { return (closed_[raw(vertex) / 64] >> raw(vertex) % 64 & 1) != 0; }
  void close_visited() {
    for (const std::uint32_t item : visited_) closed_[(item & ~kAgain) / 64] |= std::uint64_t{1} << item % 64;
    visited_.clear();
  }

  /// Which arcs shorten a path cannot be predicted, so a group's are listed and then sifted without a branch.
  void relax(std::span<const std::uint32_t> group, Cost now) {
    std::size_t count = 0;
    for (const std::uint32_t item : group) count = visit(VertexId{item & ~kAgain}, (item & kAgain) != 0, now, count);
    visited_.insert(visited_.end(), group.begin(), group.end());
    const Label* const labels = tree_.labels_.data();
    Offer* const offers = offers_.data();
    for (const Offer& offer : std::span(offers, count)) prefetch_line(labels + raw(offer.to));
    std::size_t kept = 0;
    for (const Offer offer : std::span(offers, count)) {
      offers[kept] = offer;
      kept += offer.label.distance() <= labels[raw(offer.to)].distance() ? 1 : 0;
    }
    for (const Offer& offer : std::span(offers, kept)) take(offer, now);
  }

  /// Adds the vertex's offers to the first `count`, and returns how many there are then.
  std::size_t visit(VertexId vertex, bool again, Cost now, std::size_t count) {
    Label* const labels = tree_.labels_.data();
    const Label own = labels[raw(vertex)];
    HopSet hops = own.hops();
    if (own.marked()) {
      hops = tree_.inherit(vertex, now, hops);
      labels[raw(vertex)] = {now, hops};
    }
    if ((again && hops == own.hops()) || !tree_.passes_through(vertex)) return count;

    // The hops past the root, or past a network that it is on, differ for each neighbour.
    const bool attached = tree_.sets_.has_direct(hops);
    const Label start(now, attached ? HopSet::empty : hops, attached);
    const Metrics view = tree_.view_;
    const std::span<const Arc> arcs = graph_.arcs(vertex);
    if (offers_.size() < count + arcs.size()) offers_.resize(2 * (count + arcs.size()));
    Offer* const offers = offers_.data();
    for (const Arc& arc : arcs) {
      offers[count] = {start.further(arc.cost[view]), arc.to};
      count += static_cast<unsigned>(arc.live) & static_cast<unsigned>(!closed(arc.to));
    }
    return count;
  }

  void take(const Offer& offer, Cost now) {
    Label& theirs = tree_.labels_[offer.to];
    const Cost distance = offer.label.distance();
    if (distance < theirs.distance()) {
      theirs = offer.label;
      queue_.push(distance, raw(offer.to));
    } else if (distance == theirs.distance() && theirs != offer.label && !theirs.marked() && offer.to != tree_.root_) {
      theirs = theirs.with_mark(true);
      if (distance == now) queue_.push(now, raw(offer.to) | kAgain);
    }
  }

  Tree& tree_;
  const Graph& graph_;
  BucketQueue& queue_;
  std::vector<Offer> offers_;
  /// A bit for each vertex that is nearer than the current distance. It stays in the cache when the labels do not, and
  /// answers for half of the arcs.
  std::vector<std::uint64_t> closed_ = std::vector<std::uint64_t>(graph_.size() / 64 + 1);
  std::vector<std::uint32_t> visited_;
};

void Tree::run_in_full() {
  thread_local BucketQueue queue;
  FullRun(*this, queue).run();
}

}  // namespace weir::spf
