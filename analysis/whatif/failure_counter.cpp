#include "analysis/whatif/failure_counter.hpp"

#include <numeric>

namespace weir::spf {

FailureCounter::FailureCounter(const FailurePlan& plan)
    : plan_(plan),
      graph_(plan.area().graph()),
      search_(plan.area(), plan.view()),
      probe_(plan.domain()),
      harms_(plan.size()),
      nodes_of_(graph_.size()),
      counted_for_(plan.size()) {
  for (std::uint32_t number = 0; number < graph_.size(); ++number) {
    vertices_.push_back(VertexId{number});
    stand_ins_.push_back(probe_.stand_in(number));
  }
}

void FailureCounter::add_roots(std::span<const RouterId> roots, const std::function<void()>& after_each_root) {
  std::vector<VertexId> sources;
  for (const RouterId router : roots) {
    if (const auto vertex = plan_.area().find_router(router)) sources.push_back(*vertex);
  }
  search_.find_distances(sources, vertices_, [&](std::size_t at, std::span<const Cost> distances) {
    add_root(sources[at], distances);
    after_each_root();
  });
}

void FailureCounter::add_root(VertexId root, std::span<const Cost> distances) {
  root_ = root;
  distances_ = distances;
  sort_by_distance();
  nodes_.assign(1, {.vertex = root, .parent = 0, .next_hop = 0, .failure = FailurePlan::kNone, .is_direct = true});
  nodes_of_[raw(root)] = {0, 1};
  for (const auto& entry : order_[0]) add_nodes_of(entry.second);

  probe_.move_to(plan_.area().router_id(root));
  for (const VertexId vertex : vertices_)
    probe_.set_label(plan_.area().index(), vertex, distances[raw(vertex)], stand_ins_[raw(vertex)]);
  RouteSelector selector = probe_.selector();
  const PrefixTable& prefixes = plan_.domain().prefixes();
  for (std::uint32_t number = 0; number < prefixes.size(); ++number) {
    const PrefixId id{number};
    if (is_router_destination(prefixes.prefix(id))) continue;
    if (const RouteEntry route = selector.select(id); route.exists()) count_route(id, route);
  }
  for (auto id = static_cast<NodeId>(nodes_.size()); id-- > 1;) {
    const Node& node = nodes_[id];
    nodes_[node.parent].routes += node.routes;
    count(nodes_[node.parent].failure, node.vertex, node.routes);
  }
}

/// A radix sort, since comparisons would take longer than all the rest. A LAN reaches its routers at no cost, so it
/// comes before the routers at its distance. The root is left out.
void FailureCounter::sort_by_distance() {
  auto& [sorted, spare] = order_;
  sorted.clear();
  Cost key_bits = 0;
  for (const VertexId vertex : vertices_) {
    if (vertex == root_ || distances_[raw(vertex)] == Label::kUnreached) continue;
    key_bits |=
        sorted.emplace_back(2 * distances_[raw(vertex)] + (graph_.extent(vertex).network ? 0 : 1), vertex).first;
  }
  spare.resize(sorted.size());
  constexpr unsigned kDigitBits = 9, kDigits = 1U << kDigitBits;
  for (unsigned shift = 0; key_bits >> shift != 0; shift += kDigitBits) {
    std::array<std::uint32_t, kDigits> starts{};
    for (const auto& entry : sorted) ++starts[(entry.first >> shift) % kDigits];
    std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), 0U);
    for (const auto& entry : sorted) spare[starts[(entry.first >> shift) % kDigits]++] = entry;
    sorted.swap(spare);
  }
}

void FailureCounter::add_nodes_of(VertexId vertex) {
  const auto first = static_cast<NodeId>(nodes_.size());
  const auto add_path = [&](NodeId from, const FailurePlan::ArcIn& arc) {
    const auto added = static_cast<NodeId>(nodes_.size());
    if (nodes_[from].is_direct) {
      nodes_.push_back({vertex, from, added, arc.failure, 0, graph_.extent(vertex).network});
      return;
    }
    const NodeId next_hop = nodes_[from].next_hop;
    const NodeId known = nodes_[next_hop].merged;
    if (known < first) {
      nodes_[next_hop].merged = added;
      nodes_.push_back({vertex, from, next_hop, arc.failure});
      return;
    }
    nodes_[known].parent = common_ancestor(nodes_[known].parent, from);
    if (!plan_.fails_routers()) nodes_[known].failure = FailurePlan::kNone;
  };
  const Cost distance = distances_[raw(vertex)];
  const std::span<const FailurePlan::ArcIn> arcs = plan_.arcs_into(vertex);
  for (std::size_t start = 0; start < arcs.size(); start += 64) {
    // A branch on each arc would be mispredicted, so those on shortest paths are collected as bits.
    std::uint64_t on_path = 0;
    for (std::size_t at = start; at < std::min(arcs.size(), start + 64); ++at)
      on_path |= std::uint64_t{distances_[raw(arcs[at].from)] + arcs[at].cost == distance} << (at - start);
    for (; on_path != 0; on_path &= on_path - 1) {
      const FailurePlan::ArcIn& arc = arcs[start + std::countr_zero(on_path)];
      const NodeRange parents = nodes_of_[raw(arc.from)];
      for (NodeId from = parents.first; from < parents.end; ++from) add_path(from, arc);
    }
  }
  nodes_of_[raw(vertex)] = {first, static_cast<NodeId>(nodes_.size())};
}

FailureCounter::NodeId FailureCounter::common_ancestor(NodeId one, NodeId other) const {
  while (one != other) {
    NodeId& later = one > other ? one : other;
    later = nodes_[later].parent;
  }
  return one;
}

VertexId FailureCounter::find_leaves(const RouteEntry& route) {
  leaves_.clear();
  VertexId origin{};
  std::optional<NodeId> direct;
  probe_.for_each_stand_in(route, [&](std::uint32_t vertex) {
    origin = VertexId{vertex};
    for (NodeId id = nodes_of_[vertex].first; id < nodes_of_[vertex].end; ++id) {
      if (nodes_[id].is_direct) direct = common_ancestor(direct.value_or(id), id);
      // The scratch may be left from earlier work, so it counts only if it names a leaf of this next hop.
      NodeId& place = nodes_[nodes_[id].next_hop].merged;
      if (place < leaves_.size() && nodes_[leaves_[place]].next_hop == nodes_[id].next_hop) {
        leaves_[place] = common_ancestor(leaves_[place], id);
      } else {
        place = static_cast<NodeId>(leaves_.size());
        leaves_.push_back(id);
      }
    }
  });
  // A route to an attached network shows as `direct`, whatever ties with it.
  if (direct && route.internal()) leaves_.assign(1, *direct);
  return origin;
}

void FailureCounter::count_route(PrefixId id, const RouteEntry& route) {
  const VertexId origin = find_leaves(route);
  if (leaves_.size() == 1) {
    Node& leaf = nodes_[leaves_.front()];
    ++leaf.routes;
    count(leaf.failure, origin, 1);
  } else {
    ++walks_;
    for (const NodeId leaf : leaves_) {
      for (NodeId above = leaf; above != 0; above = nodes_[above].parent) {
        const Index failure = nodes_[above].failure;
        if (failure != FailurePlan::kNone && std::exchange(counted_for_[failure], walks_) != walks_)
          count(failure, origin, 1);
      }
    }
  }
  for (const Index owner : plan_.owners_of(id)) {
    if (dominates_a_leaf(owner)) count(owner, origin, -1);
  }
}

bool FailureCounter::dominates_a_leaf(Index failure) const {
  // The failure's nodes are no nearer to the root than this.
  const Cost nearest = distances_[raw(plan_.vertex_of(failure))];
  return std::ranges::any_of(leaves_, [&](NodeId id) {
    while (id != 0 && nodes_[id].failure != failure && distances_[raw(nodes_[id].vertex)] >= nearest)
      id = nodes_[id].parent;
    return nodes_[id].failure == failure;
  });
}

}  // namespace weir::spf
