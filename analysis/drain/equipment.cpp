#include "analysis/drain/equipment.hpp"

namespace weir::spf {

std::set<AreaIndex> Equipment::areas(const Domain& domain) const {
  std::set<AreaIndex> found;
  for (const Cable& link : links) found.insert(link.area);
  for (const RouterId router : routers) {
    for (const auto& area : domain.areas()) {
      if (area->find_router(router)) found.insert(area->index());
    }
  }
  return found;
}

Removal::Removal(const Area& area, const Equipment& equipment) : area_(area) {
  for (const RouterId router : equipment.routers) {
    if (const auto vertex = area.find_router(router)) routers_.insert(*vertex);
  }
  std::set<std::pair<VertexId, VertexId>> pairs;
  for (const Cable& cable : equipment.links) {
    if (cable.area != area.index()) continue;
    add(cable);
    if (!area.graph().extent(cable.far).network) pairs.insert({{cable.router, cable.far}, {cable.far, cable.router}});
  }
  const auto pulled = [&](VertexId from, VertexId to) {
    std::size_t count = 0;
    area.graph().for_each_arc(from, to, [&](ArcId id) { count += halves_.count(id); });
    return count;
  };
  // If as many halves are masked one way as the other, all the unpaired links are pulled, and nothing is guessed.
  std::erase_if(unpaired_,
                [&](const auto& ends) { return pulled(ends.first, ends.second) == pulled(ends.second, ends.first); });
  for (const auto& [from, to] : pairs) add_halves_failing_two_way_check(from, to);
}

void Removal::add(const Cable& cable) {
  const Graph& graph = area_.graph();
  ends_.insert({cable.router, cable.far});
  halves_.emplace(cable.arc(graph), cable.router);
  if (cable.far_position) halves_.emplace(graph.arc_at(cable.far, *cable.far_position), cable.far);
  if (!cable.ambiguous) return;
  unpaired_.insert(std::minmax(cable.router, cable.far));
  Pairing pairing;
  pairing.load(graph, cable.router, cable.far);
  pairing.match(area_);
  for (const Pairing::Half& half : pairing.far().halves) {
    const bool may_be_other_half =
        half.match == Pairing::Match::unknown && graph.link(half.id).type != tlv::LinkType::virtual_link;
    if (may_be_other_half) halves_.emplace(half.id, cable.far);
  }
}

/// A link passes the two-way check while the neighbour lists any link back (RFC 2328 §16.1 (2b)). So if every link back
/// is masked, every link from `from` to `to` goes too.
void Removal::add_halves_failing_two_way_check(VertexId from, VertexId to) {
  const Graph& graph = area_.graph();
  bool way_back = false;
  graph.for_each_arc(to, from, [&](ArcId id) { way_back |= graph.arc(id).live && !halves_.contains(id); });
  if (!way_back) graph.for_each_arc(from, to, [&](ArcId id) { halves_.emplace(id, from); });
}

std::vector<std::pair<VertexId, VertexId>> Removal::severed_pairs() const {
  const Graph& graph = area_.graph();
  std::vector<std::pair<VertexId, VertexId>> pairs;
  for (const auto& [id, from] : halves_) {
    if (graph.arc(id).live) pairs.emplace_back(from, VertexId{graph.arc(id).to});
  }
  for (const VertexId router : routers_) {
    for (const Arc& arc : graph.arcs(router)) {
      if (arc.live) pairs.emplace_back(router, VertexId{arc.to});
    }
  }
  return pairs;
}

std::optional<std::uint16_t> Removal::cost(VertexId from, VertexId to, Metrics view) const {
  const Graph& graph = area_.graph();
  // A LAN's arcs do not tell a router's attachments apart, so the step from a LAN is read from the router's links.
  const bool from_lan = graph.extent(from).network;
  std::optional<std::uint16_t> least;
  graph.for_each_arc(from_lan ? to : from, from_lan ? from : to, [&](ArcId id) {
    if (!graph.arc(id).live || halves_.contains(id)) return;
    const std::uint16_t cost = (from_lan ? area_.rules().cost_from_network(to, id) : graph.arc(id).cost)[view];
    least = std::min(cost, least.value_or(cost));
  });
  return least;
}

}  // namespace weir::spf
