// The incremental run. It first takes away the distances that the batch has left without a shortest path, then grows
// the tree back from the edge of the damage and from every lowered arc. Both steps go in order of distance, with
// networks before routers, so a vertex's parents are final when its turn comes.
#include <queue>

#include "spf/tree/tree.hpp"

namespace weir::spf {

/// A label's mark means that its old value is saved.
class Repair {
 public:
  explicit Repair(Tree& tree)
      : tree_(tree),
        graph_(tree.graph_),
        labels_(tree.labels_),
        view_(tree.view_),
        budget_(static_cast<std::int64_t>(std::max(kLeastBudget, (graph_.arc_count() + graph_.size()) / kSlowdown))) {}

  bool run() {
    tree_.old_labels_.clear();
    if (!withdraw() || !regrow()) return false;
    for (const auto& [vertex, old] : tree_.old_labels_) {
      labels_[vertex] = labels_[vertex].with_mark(false);
      if (labels_[vertex] != old) tree_.moved_.push_back(vertex);
    }
    return true;
  }

 private:
  /// A repair may scan this fraction of the graph, so one that is given up has cost a small part of a full run.
  static constexpr std::size_t kSlowdown = 64;
  static constexpr std::size_t kLeastBudget = 8192;

  struct Turn {
    /// The distance, then whether it is a router.
    std::uint64_t order;
    VertexId vertex;
    Cost distance() const { return order >> 1; }
    bool operator==(const Turn&) const = default;
    bool operator<(const Turn& other) const {
      return order != other.order ? order > other.order : vertex > other.vertex;
    }
  };

  void push(VertexId vertex, bool network) {
    if (vertex == tree_.root_) return;
    graph_.prefetch_extent(vertex);
    heap_.push({labels_[vertex].distance() << 1 | (network ? 0 : 1), vertex});
  }
  void push(VertexId vertex) { push(vertex, graph_.extent(vertex).network); }

  /// The next vertex whose distance is still the one that it was queued with.
  std::optional<Turn> pop() {
    while (!heap_.empty() && budget_ >= 0) {
      const Turn turn = heap_.top();
      while (!heap_.empty() && heap_.top() == turn) heap_.pop();
      if (labels_[turn.vertex].distance() != turn.distance()) continue;
      if (!heap_.empty()) prefetch_span(graph_.arcs(heap_.top().vertex));
      if (start_scan(turn.vertex)) return turn;
    }
    return std::nullopt;
  }

  bool start_scan(VertexId vertex) {
    budget_ -= graph_.extent(vertex).degree + 1;
    if (budget_ < 0) return false;
    for (const Arc& arc : graph_.arcs(vertex)) labels_.prefetch(arc.to);
    return true;
  }

  void set(VertexId vertex, Cost distance, HopSet hops) {
    if (!labels_[vertex].marked()) tree_.old_labels_.push_back({vertex, labels_[vertex]});
    labels_[vertex] = {distance, hops, true};
  }

  /// A zero-cost link out of a router (against RFC 2328 §C.3) breaks the order and can close a cycle. If one is on a
  /// shortest path nearby, the full run takes over.
  void watch_for_zero(std::uint16_t cost, VertexId from, bool from_network) {
    if (cost == 0 && !from_network && from != tree_.root_) budget_ = -1;
  }

  /// The least distance that the vertex's neighbours offer it.
  Cost best_offer(VertexId vertex) {
    const Cost own = labels_[vertex].distance();
    Cost best = Label::kUnreached;
    for (const Arc& arc : graph_.arcs(vertex)) {
      // What looks like a parent may be a network that this vertex itself feeds at no cost.
      if (arc.live && own != Label::kUnreached && labels_[arc.to].distance() == own) {
        watch_for_zero(arc.cost[view_], vertex, graph_.extent(vertex).network);
      }
      const Cost offer = labels_[arc.to].distance() + arc.back[view_];
      if (offer > best || !arc.live || !tree_.passes_through(arc.to)) continue;
      best = offer;
      if (offer == own && own != Label::kUnreached) watch_for_zero(arc.back[view_], arc.to, arc.to_network);
    }
    return best;
  }

  void offer(VertexId vertex, bool network, Cost distance) {
    if (distance > labels_[vertex].distance() || distance >= Label::kUnreached) return;
    if (distance < labels_[vertex].distance()) set(vertex, distance, HopSet::empty);
    push(vertex, network);
  }

  bool withdraw() {
    const auto changes = graph_.changes();
    budget_ -= static_cast<std::int64_t>(changes.size());
    if (budget_ < 0) return false;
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
    while (const auto turn = pop()) {
      // It keeps its distance if another parent gives it, but may still lose next hops.
      if (best_offer(turn->vertex) <= turn->distance()) {
        kept_.push_back(turn->vertex);
        continue;
      }
      set(turn->vertex, Label::kUnreached, HopSet::empty);
      for (const Arc& arc : graph_.arcs(turn->vertex)) {
        if (!arc.live || turn->distance() + arc.cost[view_] != labels_[arc.to].distance()) continue;
        watch_for_zero(arc.cost[view_], turn->vertex, graph_.extent(turn->vertex).network);
        push(arc.to, arc.to_network);
      }
    }
    return budget_ >= 0;
  }

  bool regrow() {
    // These vertices are saved already, so the list does not grow.
    for (const auto& lost : tree_.old_labels_) {
      offer(lost.vertex, graph_.extent(lost.vertex).network, best_offer(lost.vertex));
    }
    for (const VertexId vertex : kept_) {
      if (labels_[vertex].reached()) push(vertex);
    }
    for (const ArcChange& change : graph_.changes()) {
      const Label from = labels_[change.from];
      if (from.distance() > labels_[change.to].distance() || !tree_.passes_through(change.from)) continue;
      if (const auto cost = graph_.cost(change.from, change.to, view_)) {
        offer(change.to, graph_.extent(change.to).network, from.distance() + *cost);
      }
    }
    while (const auto turn = pop()) settle(turn->vertex, turn->distance());
    return budget_ >= 0;
  }

  void settle(VertexId vertex, Cost distance) {
    Tree::check_room(distance);
    best_offer(vertex);
    const HopSet hops = tree_.inherit(vertex, distance, HopSet::empty);
    // The hops past an attached network can change while its own set stays the same.
    if (!labels_[vertex].marked() && hops == labels_[vertex].hops() && !tree_.sets_.has_direct(hops)) return;
    set(vertex, distance, hops);
    if (!tree_.passes_through(vertex)) return;
    for (const Arc& arc : graph_.arcs(vertex)) {
      if (!arc.live || distance + arc.cost[view_] > labels_[arc.to].distance()) continue;
      watch_for_zero(arc.cost[view_], vertex, graph_.extent(vertex).network);
      offer(arc.to, arc.to_network, distance + arc.cost[view_]);
    }
  }

  Tree& tree_;
  const Graph& graph_;
  BigVector<Label, VertexId>& labels_;
  Metrics view_;
  /// Arcs that may still be scanned.
  std::int64_t budget_;
  std::priority_queue<Turn> heap_;
  std::vector<VertexId> kept_;
};

bool Tree::repair() { return Repair(*this).run(); }

}  // namespace weir::spf
