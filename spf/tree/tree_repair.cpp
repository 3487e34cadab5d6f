// The incremental run, which repairs a tree from the graph's journal of changed arcs. A full run visits the whole area,
// but a shutdown usually moves only the few vertices behind one link. The repair costs about as much as the arcs of the
// vertices that it moves. It has two phases.
//
// Phase 1, invalidate, deals with arcs that became dearer or went away. It starts at the far end of each changed arc
// that was on a shortest path, whatever the change. If any neighbour still gives that vertex its old distance or less,
// the vertex keeps its label until phase 2, and the damage stops there. Otherwise the vertex becomes unreached, and its
// children are examined in the same way. Afterwards no distance is too low: each is unreached, or at least the cost of
// some path in the new graph.
//
// Phase 2, recompute, is Dijkstra's algorithm, started from the edge of the damage instead of from the root. The first
// candidates are:
// - each invalidated vertex, at the best distance that its neighbours give;
// - each vertex that kept its distance in phase 1, since it may have lost a parent and so some next hops;
// - the far end of each changed arc, if the arc now gives it an equal or shorter path.
// Settling a vertex gathers its next hops from its parents. If its label is as before, the change stops there.
// Otherwise its arcs are relaxed. Ties are relaxed too, since a child's next hops can change while its distance does
// not.
//
// Both phases rest on one invariant: a vertex is taken only after all its parents are final. They keep it by going in
// order of distance. At equal distances networks go before routers, since a network's arcs to its routers may cost zero
// (RFC 2328 §16.1 (3)).
//
// The repair gives up, and another algorithm takes over, in two cases: when it has used up its budget of work, and when
// it meets a zero-cost link out of a router, which would break the order.
#include <queue>

#include "spf/tree/tree.hpp"

namespace weir::spf {

/// One repair of one tree. A marked label has been written by this repair, and its old value is in Tree::old_labels_.
class Repair {
 public:
  explicit Repair(Tree& tree)
      : tree_(tree),
        graph_(tree.graph_),
        labels_(tree.labels_),
        view_(tree.view_),
        budget_(
            static_cast<std::int64_t>(std::max(kMinBudget, (graph_.arc_count() + graph_.size()) / kBudgetDivisor))) {}

  bool run() {
    tree_.old_labels_.clear();
    if (!invalidate() || !recompute()) {
      for (const auto& [vertex, old] : tree_.old_labels_) labels_.set(vertex, old);
      return false;
    }
    for (const auto& [vertex, old] : tree_.old_labels_) {
      labels_.set(vertex, labels_[vertex].with_mark(false));
      if (labels_[vertex] != old) tree_.moved_.push_back(vertex);
    }
    return true;
  }

 private:
  /// A repair may scan (arcs + vertices) / kBudgetDivisor arcs, or kMinBudget if that is more. So in a large graph a
  /// repair that gives up has cost only a small part of the full run that follows.
  static constexpr std::size_t kBudgetDivisor = 64;
  static constexpr std::size_t kMinBudget = 8192;

  struct HeapEntry {
    /// Twice the distance, plus one for a router, so that networks go first at each distance.
    std::uint64_t order;
    VertexId vertex;
    Cost distance() const { return order >> 1; }
    bool operator==(const HeapEntry&) const = default;
    /// Reversed, since std::priority_queue gives its greatest entry first.
    bool operator<(const HeapEntry& other) const {
      return order != other.order ? order > other.order : vertex > other.vertex;
    }
  };

  /// Queues the vertex at its present distance. The root's label never changes, so the root is never queued.
  void push(VertexId vertex, bool network) {
    if (vertex == tree_.root_) return;
    graph_.prefetch_extent(vertex);
    heap_.push({labels_[vertex].distance() << 1 | (network ? 0 : 1), vertex});
  }
  void push(VertexId vertex) { push(vertex, graph_.extent(vertex).network); }

  /// Takes the nearest vertex, and skips repeated entries and those whose vertex has changed its distance since.
  /// Returns nothing if the heap is empty or the repair has given up.
  std::optional<HeapEntry> pop() {
    while (!heap_.empty() && budget_ >= 0) {
      const HeapEntry entry = heap_.top();
      while (!heap_.empty() && heap_.top() == entry) heap_.pop();
      if (labels_[entry.vertex].distance() != entry.distance()) continue;
      if (!heap_.empty()) prefetch_span(graph_.arcs(heap_.top().vertex));
      if (++steps_ > tree_.thresholds_.max_repair_steps) budget_ = -1;
      if (charge_for_scan(entry.vertex)) return entry;
    }
    return std::nullopt;
  }

  /// Takes the vertex's arcs out of the budget, and starts to fetch its neighbours' labels. False if the budget is
  /// spent.
  bool charge_for_scan(VertexId vertex) {
    budget_ -= graph_.extent(vertex).degree + 1;
    if (budget_ < 0) return false;
    for (const Arc& arc : graph_.arcs(vertex)) labels_.prefetch(arc.to);
    return true;
  }

  void set_label(VertexId vertex, Cost distance, HopSet hops) {
    if (!labels_[vertex].marked()) tree_.old_labels_.push_back({vertex, labels_[vertex]});
    labels_.set(vertex, {distance, hops, true});
  }

  /// Call this for an arc that is or may be on a shortest path. RFC 2328 §C.3 forbids a router's link to cost zero, but
  /// LSAs can say so. Such a link makes a parent as distant as its child, and can close a cycle in which vertices vouch
  /// for each other's distances. The full runs can handle that, so the repair gives up. The root is exempt, since it
  /// depends on no other vertex.
  void give_up_if_zero(std::uint16_t cost, VertexId from, bool from_network) {
    if (cost == 0 && !from_network && from != tree_.root_) budget_ = -1;
  }

  /// The shortest distance to the vertex through any neighbour, by the neighbours' present labels. It also gives up the
  /// repair if a zero-cost link joins the vertex to a neighbour at the same distance.
  Cost best_distance_from_neighbors(VertexId vertex) {
    const Cost current = labels_[vertex].distance();
    Cost best = Label::kUnreached;
    for (const Arc& arc : graph_.arcs(vertex)) {
      // A network at the same distance looks like a parent, but may itself be reached through this vertex at no cost.
      if (arc.live && current != Label::kUnreached && labels_[arc.to].distance() == current) {
        give_up_if_zero(arc.cost[view_], vertex, graph_.extent(vertex).network);
      }
      const Cost through = labels_[arc.to].distance() + arc.back[view_];
      if (through > best || !arc.live || !tree_.passes_through(arc.to)) continue;
      best = through;
      if (through == current && current != Label::kUnreached) give_up_if_zero(arc.back[view_], arc.to, arc.to_network);
    }
    return best;
  }

  /// Queues the vertex if a path of cost `distance` is as short as its best so far. settle() works out the next hops.
  void relax(VertexId vertex, bool network, Cost distance) {
    if (distance > labels_[vertex].distance() || distance >= Label::kUnreached) return;
    if (distance < labels_[vertex].distance()) set_label(vertex, distance, HopSet::empty);
    push(vertex, network);
  }

  /// Phase 1. Returns false if the repair has given up.
  bool invalidate() {
    const auto changes = graph_.changes();
    budget_ -= static_cast<std::int64_t>(changes.size());
    if (budget_ < 0 || changes.size() > 2 * tree_.thresholds_.max_repair_steps) return false;
    for (const ArcChange& change : changes) {
      labels_.prefetch(change.from);
      labels_.prefetch(change.to);
    }
    for (const ArcChange& change : changes) {
      const Label from = labels_[change.from];
      if (change.was_live && from.reached() &&
          from.distance() + change.old_cost[view_] == labels_[change.to].distance()) {
        push(change.to);
      }
    }
    while (const auto entry = pop()) {
      // The vertex keeps its distance if some neighbour still gives it. Phase 2 checks its next hops.
      if (best_distance_from_neighbors(entry->vertex) <= entry->distance()) {
        kept_distance_.push_back(entry->vertex);
        continue;
      }
      set_label(entry->vertex, Label::kUnreached, HopSet::empty);
      for (const Arc& arc : graph_.arcs(entry->vertex)) {
        if (!arc.live || entry->distance() + arc.cost[view_] != labels_[arc.to].distance()) continue;
        give_up_if_zero(arc.cost[view_], entry->vertex, graph_.extent(entry->vertex).network);
        push(arc.to, arc.to_network);
      }
    }
    return budget_ >= 0;
  }

  /// Phase 2. Returns false if the repair has given up.
  bool recompute() {
    // So far the saved labels are exactly those of the invalidated vertices. relax() saves no vertex twice, so the list
    // does not grow during this loop.
    for (const auto& invalidated : tree_.old_labels_) {
      relax(invalidated.vertex, graph_.extent(invalidated.vertex).network,
            best_distance_from_neighbors(invalidated.vertex));
    }
    for (const VertexId vertex : kept_distance_) {
      if (labels_[vertex].reached()) push(vertex);
    }
    for (const ArcChange& change : graph_.changes()) {
      const Label from = labels_[change.from];
      if (from.distance() > labels_[change.to].distance() || !tree_.passes_through(change.from)) continue;
      if (const auto cost = graph_.cost(change.from, change.to, view_)) {
        relax(change.to, graph_.extent(change.to).network, from.distance() + *cost);
      }
    }
    while (const auto entry = pop()) settle(entry->vertex, entry->distance());
    return budget_ >= 0;
  }

  /// Gives a vertex whose distance is final its next hops, and passes any change on to its neighbours.
  void settle(VertexId vertex, Cost distance) {
    Tree::check_overflow(distance);
    // This call is made only for its check for zero-cost links.
    best_distance_from_neighbors(vertex);
    const HopSet hops = tree_.gather_hops(vertex, distance, HopSet::empty);
    // An unchanged label has nothing to pass on, except on a network that is attached to the root. The next hops of the
    // routers there depend on the links themselves, and can change while the network's label does not.
    if (!labels_[vertex].marked() && hops == labels_[vertex].hops() && !tree_.sets_.has_direct(hops)) return;
    set_label(vertex, distance, hops);
    if (!tree_.passes_through(vertex)) return;
    for (const Arc& arc : graph_.arcs(vertex)) {
      if (!arc.live || distance + arc.cost[view_] > labels_[arc.to].distance()) continue;
      give_up_if_zero(arc.cost[view_], vertex, graph_.extent(vertex).network);
      relax(arc.to, arc.to_network, distance + arc.cost[view_]);
    }
  }

  Tree& tree_;
  const Graph& graph_;
  Labels& labels_;
  Metrics view_;
  /// The number of arcs that may still be scanned. A negative budget means that the repair has given up.
  std::int64_t budget_;
  std::size_t steps_ = 0;
  std::priority_queue<HeapEntry> heap_;
  /// The vertices that phase 1 examined and left at their distance.
  std::vector<VertexId> kept_distance_;
};

bool Tree::repair() { return Repair(*this).run(); }

}  // namespace weir::spf
