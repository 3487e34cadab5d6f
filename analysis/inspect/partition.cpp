#include "analysis/inspect/partition.hpp"

#include "analysis/inspect/feed_gaps.hpp"

namespace weir::spf {
namespace {

/// When the vertex's newest LSA reaches MaxAge. A later expiry means a later origination.
std::chrono::seconds latest_expiry(const Area& area, VertexId vertex) {
  std::chrono::seconds latest{};
  area.for_each_source(vertex, [&](const lsdb::Record& record) { latest = std::max(latest, record.expiry()); });
  return latest;
}

}  // namespace

FarSide::FarSide(const Area& area, std::span<const FullNeighbor> full_neighbors)
    : area_(area), survey_(area.survey()), far_parts_(survey_->router_counts().size()) {
  if (std::ranges::count(full_neighbors, area.id(), &FullNeighbor::area) == 0) {
    is_from_feed(area) ? doubt_every_part() : find_from_loose_ends();
  } else {
    far_parts_.flip();
    for (const FullNeighbor& full_neighbor : full_neighbors) {
      const auto vertex = full_neighbor.area == area.id() ? area.find_router(full_neighbor.router) : std::nullopt;
      if (vertex) far_parts_[survey_->part_of(*vertex)] = false;
    }
    // A listener such as weir itself has no link in the graph. It is on the near side if a neighbour of it is.
    for (const auto& [from, to] : survey_->loose_ends()) {
      if (!contains(from) && area.graph().links(to).empty()) far_parts_[survey_->part_of(to)] = false;
    }
  }
  for (std::size_t part = 0; part < far_parts_.size(); ++part) {
    if (far_parts_[part]) router_count_ += survey_->router_counts()[part];
  }
}

/// BGP-LS may leave out the links that only one end lists, and has no ages. So if several parts have links, any of them
/// may be far.
void FarSide::doubt_every_part() {
  if (far_parts_.size() < 2) return;
  for (std::uint32_t number = 0; number < area_.graph().size(); ++number) {
    if (!area_.graph().links(VertexId{number}).empty()) far_parts_[survey_->part_of(VertexId{number})] = true;
  }
  if (std::count(far_parts_.begin(), far_parts_.end(), true) == 1) far_parts_.assign(far_parts_.size(), false);
}

/// Judges by the links that only one end lists. The end that still lists such a link is suspected of being stale.
void FarSide::find_from_loose_ends() {
  const auto routers_in_part_of = [&](VertexId vertex) { return survey_->router_counts()[survey_->part_of(vertex)]; };
  if (survey_->loose_ends().empty()) return;
  const std::uint32_t most_routers = std::ranges::max(survey_->router_counts());
  for (const auto& [from, to] : survey_->loose_ends()) {
    // The vertex that joined the two sides is gone, such as a LAN whose Network-LSA the near side has flushed.
    if (routers_in_part_of(to) == 0) {
      if (routers_in_part_of(from) < most_routers) far_parts_[survey_->part_of(from)] = true;
      continue;
    }
    // A listener such as weir never has a link back in the graph, so a link to it shows no partition.
    const RouterTraits target = area_.state(to).traits;
    if ((target.host || target.not_forwarding) && area_.graph().links(to).empty()) continue;
    // An LSA ages by a second at each hop, so a small lead proves nothing. Then the smaller part is taken as far.
    constexpr std::chrono::seconds kAgeTolerance{5};
    const std::chrono::seconds lead = latest_expiry(area_, to) - latest_expiry(area_, from);
    if (lead > kAgeTolerance || routers_in_part_of(from) <= routers_in_part_of(to))
      far_parts_[survey_->part_of(from)] = true;
  }
}

bool FarSide::contains(const LinkName& link) const {
  if (empty()) return false;
  const Graph& graph = area_.graph();
  const auto is_on_near_side = [&](std::optional<VertexId> vertex) {
    return vertex && area_.state(*vertex).present && !contains(*vertex);
  };
  const auto router = graph.find(VertexKey::of(link.router));
  if (is_on_near_side(router)) return false;
  if (link.type != tlv::LinkType::transit) return !is_on_near_side(graph.find(VertexKey::of(RouterId{link.neighbor})));
  return !router || std::ranges::none_of(graph.links(*router), [&](const Link& listed) {
    return area_.name_of(*router, listed) == link && is_on_near_side(graph.find(listed.far_end()));
  });
}

std::set<RouterId> on_far_side(const Domain& domain, std::span<const RouterId> routers,
                               std::span<const FullNeighbor> full_neighbors) {
  std::set<RouterId> found;
  for (const auto& area : domain.areas()) {
    std::optional<FarSide> far_side;
    for (const RouterId router : routers) {
      const auto vertex = area->find_router(router);
      if (vertex && !far_side) far_side.emplace(*area, full_neighbors);
      if (vertex && far_side->contains(*vertex)) found.insert(router);
    }
  }
  return found;
}

}  // namespace weir::spf
