#include "analysis/inspect/path_search.hpp"

#include <bit>
#include <queue>

#include "analysis/inspect/link_listing.hpp"

namespace weir::spf {
namespace {

constexpr Cost kUnreached = UINT64_MAX;

/// Maps a bandwidth to an integer that grows as the bandwidth shrinks, so that the widest path is the shortest. Floats
/// that are not negative sort in the order of their bits.
Cost narrowness_of(float bandwidth) { return UINT32_MAX - std::bit_cast<std::uint32_t>(bandwidth); }
float bandwidth_of(Cost narrowness) {
  return std::bit_cast<float>(static_cast<std::uint32_t>(UINT32_MAX - narrowness));
}

}  // namespace

const PathSearch::LinkAttributes& PathSearch::attributes_of(VertexId router, ArcId link) {
  if (!loaded_routers_.insert(router).second) return attributes_[link];
  for_each_link_of(area_, router, view_, [&](ArcId id, const LinkStatus& status) {
    const tlv::TeLink te = status.te.value_or(tlv::TeLink{});
    std::optional<float> bandwidth = te.reservable_bandwidth ? te.reservable_bandwidth : te.max_bandwidth;
    if (te.unreserved_bandwidth) bandwidth = te.unreserved_bandwidth->at(request_.priority);
    if (bandwidth && !(*bandwidth > 0)) bandwidth = 0;
    attributes_[id] = {bandwidth, te.metric, te.network_to_router_metric.value_or(0), te.admin_group.value_or(0),
                       status.shut_down};
  });
  return attributes_[link];
}

std::optional<Cost> PathSearch::weight(VertexId from, ArcId link) {
  const Arc& arc = graph_.arc(link);
  if (!arc.live) return std::nullopt;
  if (!constraints_) return arc.cost[view_];
  if (graph_.extent(from).network) {
    // RFC 8379 §7.2: a controller keeps away from a flagged attachment, even where OSPF cannot.
    std::optional<Cost> least;
    graph_.for_each_arc(arc.to, from, [&](ArcId back) {
      const LinkAttributes& attributes = attributes_of(arc.to, back);
      const Cost cost = request_.te_metric ? attributes.te_from_network : arc.cost[view_];
      if (!attributes.shut_down || !constraints_->avoids_shutdown) least = std::min(cost, least.value_or(cost));
    });
    return least;
  }
  const LinkAttributes& attributes = attributes_of(from, link);
  // The three tests of resource affinities in RFC 3209 §4.7.4.
  const bool affinities_match = (attributes.admin_group & request_.exclude_any) == 0 &&
                                (attributes.admin_group & request_.include_all) == request_.include_all &&
                                (request_.include_any == 0 || (attributes.admin_group & request_.include_any) != 0);
  if (attributes.bandwidth.value_or(0) < constraints_->bandwidth || (constraints_->affinities && !affinities_match) ||
      (constraints_->avoids_shutdown && attributes.shut_down) ||
      graph_.link(link).type == tlv::LinkType::virtual_link) {
    return std::nullopt;
  }
  return request_.te_metric ? attributes.te_metric.value_or(arc.cost[view_]) : arc.cost[view_];
}

std::vector<Cost> PathSearch::search(VertexId source, VertexId target, bool widest) {
  std::vector<Cost> lengths(graph_.size(), kUnreached);
  using Candidate = std::pair<Cost, VertexId>;
  std::priority_queue<Candidate, std::vector<Candidate>, std::greater<>> queue;
  lengths[raw(source)] = 0;
  queue.emplace(0, source);
  while (!queue.empty() && queue.top().first <= lengths[raw(target)]) {
    const auto [length, vertex] = queue.top();
    queue.pop();
    if (length != lengths[raw(vertex)] || (vertex != source && !graph_.transits(vertex))) continue;
    for (const Arc& arc : graph_.arcs(vertex)) {
      const std::optional<Cost> link_weight = weight(vertex, graph_.id_of(arc));
      if (!link_weight) continue;
      const Cost new_length =
          !widest ? length + *link_weight
          : graph_.extent(vertex).network
              ? length
              : std::max(length, narrowness_of(attributes_of(vertex, graph_.id_of(arc)).bandwidth.value_or(0)));
      if (new_length < lengths[raw(arc.to)]) queue.emplace(lengths[raw(arc.to)] = new_length, VertexId{arc.to});
    }
  }
  return lengths;
}

std::optional<Path> PathSearch::constrained(VertexId source, VertexId target, Path::Relaxed relaxed) {
  constraints_ = {relaxed.bandwidth ? 0 : request_.bandwidth.value_or(0), !relaxed.affinities, !relaxed.shutdown};
  if (relaxed.bandwidth) {
    const Cost narrowness = search(source, target, true)[raw(target)];
    if (narrowness == kUnreached) return std::nullopt;
    constraints_->bandwidth = bandwidth_of(narrowness);
  }
  const std::vector<Cost> lengths = search(source, target, false);
  if (lengths[raw(target)] == kUnreached) return std::nullopt;
  Path path{.cost = lengths[raw(target)], .relaxed = relaxed};
  trace_back(
      source, {target}, [&](VertexId vertex) { return lengths[raw(vertex)]; }, 0, path.hops);
  return path;
}

void PathSearch::for_each_parent(VertexId vertex, VertexId source, const Distance& distance,
                                 const std::function<void(VertexId, ArcId, Cost)>& visit) {
  std::unordered_set<VertexId> visited;
  for (const Arc& arc : graph_.arcs(vertex)) {
    const VertexId parent = arc.to;
    if (distance(parent) > distance(vertex) || (parent != source && !graph_.transits(parent)) ||
        !visited.insert(parent).second)
      continue;
    graph_.for_each_arc(parent, vertex, [&](ArcId id) {
      if (weight(parent, id) == distance(vertex) - distance(parent))
        visit(parent, id, distance(vertex) - distance(parent));
    });
  }
}

PathHop PathSearch::hop(VertexId router, ArcId link, VertexId to, Cost cost, Cost total) {
  const Arc& arc = graph_.arc(link);
  const LinkAttributes attributes = attributes_of(router, link);
  PathHop hop{area_.name_of(router, graph_.link(link)),
              RouterId{graph_.key(to).id},
              {},
              cost,
              total,
              attributes.shut_down,
              attributes.bandwidth};
  if (!arc.to_network) return hop;
  hop.lan = graph_.key(arc.to);
  graph_.for_each_arc(to, arc.to, [&](ArcId back) { hop.shut_down |= graph_.arc(back).flagged; });
  return hop;
}

void PathSearch::trace_back(VertexId source, std::vector<VertexId> targets, const Distance& distance, Cost start,
                            std::vector<PathHop>& out) {
  std::unordered_set<VertexId> seen(targets.begin(), targets.end());
  while (!targets.empty()) {
    const VertexId vertex = targets.back();
    targets.pop_back();
    const auto arrive = [&](VertexId router, ArcId link, Cost /*weight*/) {
      if (router == vertex) return;
      if (seen.insert(router).second) targets.push_back(router);
      // A path to a LAN's prefix ends at the routers that deliver to it.
      if (graph_.extent(vertex).network) return;
      out.push_back(hop(router, link, vertex, distance(vertex) - distance(router), start + distance(vertex)));
    };
    if (vertex == source) continue;
    for_each_parent(vertex, source, distance, [&](VertexId parent, ArcId link, Cost cost) {
      graph_.extent(parent).network ? for_each_parent(parent, source, distance, arrive) : arrive(parent, link, cost);
    });
  }
}

}  // namespace weir::spf
