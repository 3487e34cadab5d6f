#include "analysis/whatif/blocks.hpp"

#include <numeric>

namespace weir::spf {

Blocks::Blocks(const Area& area) : places_(area.graph().size()), first_heads_(places_.size() + 1) {
  std::vector<VertexId> order;
  order.reserve(places_.size());
  for (std::uint32_t start = 0; start < places_.size(); ++start) {
    if (places_[start].number == 0) search_from(area, VertexId{start}, order);
  }
  for (const VertexId vertex : order) {
    Place& own = places_[raw(vertex)];
    const bool starts_block = own.low >= place(own.parent).number;
    own.head = starts_block ? vertex : place(own.parent).head;
    if (starts_block && own.parent != vertex) heads_.push_back(vertex);
  }
  std::ranges::stable_sort(heads_, {}, [&](VertexId head) { return place(head).parent; });
  for (const VertexId head : heads_) ++first_heads_[raw(place(head).parent) + 1];
  std::partial_sum(first_heads_.begin(), first_heads_.end(), first_heads_.begin());
}

void Blocks::search_from(const Area& area, VertexId start, std::vector<VertexId>& order) {
  const Graph& graph = area.graph();
  const auto live_arcs = [&](VertexId from, VertexId to) {
    unsigned count = 0;
    graph.for_each_arc(from, to, [&](ArcId id) { count += graph.arc(id).live ? 1 : 0; });
    return count;
  };
  /// Each vertex of the path from the start, with the arcs that it has still to follow.
  std::vector<std::pair<VertexId, std::span<const Arc>>> path;
  const auto enter = [&](VertexId vertex, VertexId parent) {
    order.push_back(vertex);
    const auto number = static_cast<std::uint32_t>(order.size());
    const bool has_parallel_link = vertex != parent && live_arcs(vertex, parent) + live_arcs(parent, vertex) > 2;
    places_[raw(vertex)] = {number, has_parallel_link ? place(parent).number : number,
                            parent, start,
                            {},     {1, area.is_router(vertex) ? 1U : 0U}};
    path.emplace_back(vertex, graph.arcs(vertex));
  };
  for (enter(start, start); !path.empty();) {
    const VertexId vertex = path.back().first;
    std::span<const Arc>& arcs = path.back().second;
    Place& own = places_[raw(vertex)];
    if (arcs.empty()) {
      path.pop_back();
      if (vertex == start) continue;
      Place& above = places_[raw(own.parent)];
      above.low = std::min(above.low, own.low);
      above.subtree.vertices += own.subtree.vertices;
      above.subtree.routers += own.subtree.routers;
      continue;
    }
    const Arc& arc = arcs.front();
    arcs = arcs.subspan(1);
    if (!arc.live || arc.to == own.parent) continue;
    if (place(arc.to).number == 0) {
      enter(arc.to, vertex);
    } else {
      own.low = std::min(own.low, place(arc.to).number);
    }
  }
}

std::optional<std::array<Blocks::Size, 2>> Blocks::sides_of_bridge(VertexId one, VertexId other) const {
  const VertexId lower = place(one).number > place(other).number ? one : other;
  if (place(lower).parent != (lower == one ? other : one) || !is_below_bridge(lower)) return std::nullopt;
  const Size below = place(lower).subtree;
  const Size all = place(component_of(lower)).subtree;
  return std::array{below, Size{all.vertices - below.vertices, all.routers - below.routers}};
}

std::uint32_t Blocks::routers_cut_off_by(VertexId router) const {
  const std::uint32_t others = place(component_of(router)).subtree.routers - 1;
  std::uint32_t above = others;
  std::uint32_t largest = 0;
  for (const VertexId head : heads_below(router)) {
    above -= place(head).subtree.routers;
    largest = std::max(largest, place(head).subtree.routers);
  }
  return others - std::max(largest, above);
}

VertexId Blocks::side_of(VertexId middle, VertexId vertex) const {
  const std::span<const VertexId> heads = heads_below(middle);
  const std::uint32_t number = place(vertex).number;
  const auto after = std::ranges::upper_bound(heads, number, {}, [&](VertexId head) { return place(head).number; });
  if (after == heads.begin()) return middle;
  const VertexId head = *std::prev(after);
  return number < place(head).number + place(head).subtree.vertices ? head : middle;
}

void Blocks::for_each_separator(VertexId one, VertexId other, const std::function<void(VertexId)>& visit_vertex,
                                const std::function<void(VertexId, VertexId)>& visit_bridge) const {
  // The end whose block was found later climbs out of it, until both are in one block or meet.
  while (one != other && place(one).head != place(other).head) {
    if (place(place(one).head).number < place(place(other).head).number) std::swap(one, other);
    visit_vertex(one);
    const VertexId head = place(one).head;
    if (is_below_bridge(head)) visit_bridge(head, place(head).parent);
    one = place(head).parent;
  }
  visit_vertex(one);
  visit_vertex(other);
}

}  // namespace weir::spf
