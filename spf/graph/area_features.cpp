#include "spf/graph/area_features.hpp"

#include <algorithm>
#include <unordered_map>
#include <utility>

namespace weir::spf {

void AreaFeatures::count_claims(VertexId router, const lsdb::Change& change, const Describer& describer) {
  for (const auto& [record, step] : {std::pair(change.before, -1), std::pair(change.after, 1)}) {
    const Capabilities claims = record != nullptr ? describer.capabilities(record->lsa()) : Capabilities{};
    if (claims.two_part_metric) claims_.reach(router).two_part_metric += step;
    if (claims.host_router) claims_.reach(router).host_router += step;
  }
}

void AreaFeatures::recount(VertexId vertex, const Graph& graph, VertexTable& vertices, const DomainContext& context) {
  const bool router = vertices[vertex].present && !graph.extent(vertex).network;
  const Claims claims = claims_.covers(vertex) ? claims_[vertex] : Claims{};
  const bool lacks_host = router && claims.host_router == 0;
  lacking_host_count_ += static_cast<int>(lacks_host) - static_cast<int>(vertices[vertex].lacks_host);
  vertices.set_lacks_host(vertex, lacks_host);

  // Unlike the host bit, the two-part metric may also be claimed in an LSA of AS scope.
  const auto& as_wide = context.two_part_claims;
  const bool lacks_two_part =
      router && claims.two_part_metric == 0 && (as_wide.empty() || !as_wide.contains(RouterId{graph.key(vertex).id}));
  if (lacks_two_part == lacking_two_part_.contains(vertex)) return;
  lacks_two_part ? lacking_two_part_.insert(vertex) : lacking_two_part_.erase(vertex);
  lacking_two_part_count_ += lacks_two_part ? 1 : -1;
  two_part_inputs_changed_ = true;
}

// RFC 8770 §5: the H bit keeps transit off a router only if every router in the area supports it.
void AreaFeatures::update_host_bit(Graph& graph, const VertexTable& vertices) {
  if (host_bit_in_force_ == (lacking_host_count_ == 0)) return;
  host_bit_in_force_ = !host_bit_in_force_;
  for (const VertexId host : hosts_) graph.set_transit(host, allows_transit(vertices[host].traits));
}

// RFC 8042 §3.7: a router ignores network-to-router costs if it can reach any router that lacks the feature. All the
// routers that can reach a LAN can reach each other, so the answer is kept for each LAN and serves every root.
void AreaFeatures::update_two_part_metric(Graph& graph, LinkRules& rules) {
  if (!std::exchange(two_part_inputs_changed_, false)) return;
  if (lacking_two_part_count_ == 0 && rules.all_two_part_lans_in_force()) return;
  std::vector<VertexId> lans;
  for (const auto& entry : rules.two_part_lans()) lans.push_back(entry.first);
  const std::vector<bool> disabled = reached_without_two_part(graph, lans);
  for (std::size_t at = 0; at < lans.size(); ++at) {
    if (rules.set_two_part_in_force(lans[at], !disabled[at])) graph.mark_all_pairs_dirty(lans[at]);
  }
  rules.resolve_dirty_pairs(graph);
}

/// Tells for each LAN whether it is connected to a router that lacks the two-part metric.
std::vector<bool> AreaFeatures::reached_without_two_part(const Graph& graph, std::span<const VertexId> lans) const {
  std::vector<bool> reached(lans.size());
  std::unordered_map<VertexId, std::size_t> undecided;
  for (std::size_t at = 0; at < lans.size() && lacking_two_part_count_ != 0; ++at) {
    const auto arcs = graph.arcs(lans[at]);
    // Few routers have the feature, so usually the LAN itself has one that lacks it, and no search is needed.
    reached[at] =
        std::ranges::any_of(arcs, [&](const Arc& arc) { return arc.live && lacking_two_part_.contains(arc.to); });
    if (!reached[at] && std::ranges::any_of(arcs, [](const Arc& arc) { return arc.live; })) {
      undecided.emplace(lans[at], at);
    }
  }
  if (undecided.empty()) return reached;

  // Search breadth first from all the routers that lack the feature, until every undecided LAN is found.
  std::vector<bool> seen(graph.size());
  std::vector<VertexId> queue;
  lacking_two_part_.for_each([&](VertexId router) {
    queue.push_back(router);
    seen[raw(router)] = true;
  });
  for (std::size_t next = 0; next < queue.size() && !undecided.empty(); ++next) {
    for (const Arc& arc : graph.arcs(queue[next])) {
      if (!arc.live || seen[raw(arc.to)]) continue;
      seen[raw(arc.to)] = true;
      queue.push_back(arc.to);
      if (!arc.to_network) continue;
      if (const auto lan = undecided.extract(queue.back())) reached[lan.mapped()] = true;
    }
  }
  return reached;
}

}  // namespace weir::spf
