#include "spf/gaps.hpp"

#include <fmt/format.h>

namespace weir::spf {
namespace {

constexpr std::string_view kCatchTheExchange =
    "the capture began after the database exchange. Capture while an adjacency comes up, or for over 30 minutes";

std::string some_of(std::vector<std::uint32_t> ids) {
  constexpr std::size_t kShown = 3;
  std::sort(ids.begin(), ids.end());
  std::string text;
  for (std::size_t at = 0; at < std::min(kShown, ids.size()); ++at)
    text += (at != 0 ? ", " : "") + dotted_quad(ids[at]);
  return ids.size() > kShown ? text + ", ..." : text;
}

void add_missing_vertices(const Area& area, std::vector<std::string>& out) {
  const Graph& graph = area.graph();
  std::vector<bool> unseen(graph.size());
  for (std::uint32_t vertex = 0; vertex < graph.size(); ++vertex)
    unseen[vertex] = !area.state(VertexId{vertex}).ever_present;
  if (std::ranges::find(unseen, true) == unseen.end()) return;
  std::vector<std::uint32_t> routers;
  std::vector<std::uint32_t> networks;
  for (std::uint32_t vertex = 0; vertex < graph.size(); ++vertex) {
    for (const Arc& arc : graph.arcs(VertexId{vertex})) {
      if (arc.live || !unseen[raw(arc.to)]) continue;
      unseen[raw(arc.to)] = false;
      (arc.to_network ? networks : routers).push_back(graph.key(arc.to).id);
    }
  }
  for (const auto& [ids, noun] : {std::pair(&routers, "router"), std::pair(&networks, "network")}) {
    if (ids->empty()) continue;
    out.push_back(fmt::format("area {}: {} {}{} named but missing ({}): {}", to_string(area.id()), ids->size(), noun,
                              ids->size() == 1 ? " is" : "s are", some_of(*ids), kCatchTheExchange));
  }
}

void add_stray_shutdowns(const Area& area, std::vector<std::string>& out) {
  std::vector<std::uint32_t> routers;
  for (const auto& entry : area.notes().link_scope_shutdowns()) {
    const VertexId router = entry.first.first;
    const bool fits = std::ranges::any_of(area.graph().links(router), [&](const Link& link) {
      return link.type == tlv::LinkType::point_to_point &&
             area.notes().token_of(area.protocol(), router, link) == entry.first.second;
    });
    if (!fits) routers.push_back(area.graph().key(router).id);
  }
  if (routers.empty()) return;
  out.push_back(fmt::format(
      "area {}: {} link-scope shutdown(s) were not applied (from {}): the sender's address is on none of that router's "
      "point-to-point links. Have it advertise the area-scope form too",
      to_string(area.id()), routers.size(), some_of(routers)));
}

}  // namespace

std::vector<std::string> database_gaps(const Domain& domain) {
  std::vector<std::string> gaps;
  for (const auto& area : domain.areas()) {
    add_missing_vertices(*area, gaps);
    add_stray_shutdowns(*area, gaps);
  }
  std::sort(gaps.begin(), gaps.end());
  return gaps;
}

std::optional<std::string> root_gap(const Domain& domain, RouterId root) {
  std::vector<AreaId> areas;
  bool border = false;
  for (const auto& area : domain.areas()) {
    const auto vertex = area->find_router(root);
    if (!vertex) continue;
    areas.push_back(area->id());
    border |= area->state(*vertex).traits.border;
  }
  if (!border || areas.size() != 1) return std::nullopt;
  return fmt::format(
      "it is an area border router, but only its area {} was captured, so its table lacks the others' routes. Add a "
      "capture from each of its areas",
      to_string(areas.front()));
}

std::optional<std::string> why_not_a_root(const Domain& domain, RouterId router) {
  for (const auto& area : domain.areas()) {
    const auto vertex = area->graph().find(VertexKey::of(router));
    if (!vertex) continue;
    if (area->state(*vertex).ever_present) return "its Router-LSA was flushed or has aged out";
    return fmt::format("area {} names it, but its Router-LSA is missing: {}", to_string(area->id()), kCatchTheExchange);
  }
  if (!domain.prefixes().find(router_destination(router))) return std::nullopt;
  return "it is an AS boundary router in an area that was not captured. Add a capture from its area";
}

}  // namespace weir::spf
