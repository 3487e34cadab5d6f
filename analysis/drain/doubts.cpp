#include "analysis/drain/doubts.hpp"

#include <fmt/format.h>

#include <deque>

#include "analysis/drain/prefix_dependencies.hpp"
#include "analysis/inspect/feed_gaps.hpp"
#include "base/sort_unique.hpp"

namespace weir::spf {
namespace {

using Kind = Objection::Kind;

/// The vertices of the pulled routers in each of their areas, and those at the ends of the pulled links.
std::set<std::pair<AreaIndex, VertexId>> vertices_of(const Domain& domain, const Equipment& equipment) {
  std::set<std::pair<AreaIndex, VertexId>> vertices;
  for (const Cable& link : equipment.links) vertices.insert({{link.area, link.router}, {link.area, link.far}});
  for (const AreaIndex area : equipment.areas(domain)) {
    for (const RouterId router : equipment.routers) {
      if (const auto vertex = domain.area(area).find_router(router)) vertices.emplace(area, *vertex);
    }
  }
  return vertices;
}

/// The routes that a BGP-LS feed cannot give follow paths between routers, which a check does see. Beyond those paths
/// they depend only on border routers, boundary routers and forwarding addresses. But without the prefixes' metrics,
/// it is not even known which routers a route ends at.
bool may_carry_routes_that_feed_lacks(const Domain& domain, const Equipment& equipment) {
  if (feed_lacks_prefix_metrics(domain)) return true;
  const bool has_forwarders = !domain.prefixes().forwarders().empty();
  const auto matters = [&](const Cable& link) {
    return has_forwarders &&
           (domain.area(link.area).graph().extent(link.far).network || has_forwarding_address(domain, link));
  };
  return std::ranges::any_of(equipment.links, matters) ||
         std::ranges::any_of(vertices_of(domain, {.routers = equipment.routers}), [&](const auto& entry) {
           const RouterTraits traits = domain.area(entry.first).state(entry.second).traits;
           return has_forwarders || traits.border || traits.boundary;
         });
}

/// OSPFv2's host routers (RFC 8770) have all their links at 65535, and BGP-LS has no form for their H bit. Returns such
/// a router, if the ends of the equipment would be joined only through routers like it.
std::optional<RouterId> find_way_round_through_possible_host(const Area& area, const Equipment& equipment) {
  const Graph& graph = area.graph();
  const Removal removal(area, equipment);
  const auto may_be_host = [&](VertexId vertex) {
    return area.is_router(vertex) && std::ranges::all_of(graph.arcs(vertex), [](const Arc& arc) {
             return arc.cost[Metrics::advertised] == raw(Metric::max_link);
           });
  };
  std::set<VertexId> ends;
  for (const auto& [one, other] : removal.severed_pairs()) ends.insert({one, other});
  std::erase_if(ends, [&](VertexId end) { return removal.removes(end) || may_be_host(end); });

  // Each search takes the other routers first, so it passes a possible host only when nothing else is left.
  std::vector<bool> is_seen(graph.size());
  for (const VertexId start : ends) {
    if (is_seen[raw(start)]) continue;
    is_seen[raw(start)] = true;
    std::optional<RouterId> passed;
    for (std::deque waiting{start}; !waiting.empty();) {
      const VertexId vertex = waiting.front();
      waiting.pop_front();
      if (passed && ends.contains(vertex)) return passed;
      if (may_be_host(vertex)) passed = area.router_id(vertex);
      for (const Arc& arc : graph.arcs(vertex)) {
        if (is_seen[raw(arc.to)] || !removal.keeps(vertex, arc)) continue;
        is_seen[raw(arc.to)] = true;
        may_be_host(arc.to) ? waiting.push_back(arc.to) : waiting.push_front(arc.to);
      }
    }
  }
  return std::nullopt;
}

}  // namespace

std::vector<Objection> find_stale_equipment(const Domain& domain, const Equipment& equipment,
                                            std::span<const FullNeighbor> full_neighbors) {
  std::vector<Objection> doubts;
  std::set<RouterId> stale_routers;
  for (const AreaIndex index : equipment.areas(domain)) {
    const Area& area = domain.area(index);
    const FarSide far_side(area, full_neighbors);
    for (const Cable& link : equipment.links) {
      if (link.area != index || !far_side.contains(name_of(area, link))) continue;
      doubts.push_back({.kind = Kind::may_be_old, .link = name_of(area, link)});
    }
    for (const RouterId router : equipment.routers) {
      const auto vertex = area.find_router(router);
      if (!vertex || !far_side.contains(*vertex) || !stale_routers.insert(router).second) continue;
      doubts.push_back({.kind = Kind::may_be_old, .pulled_router = router, .router = router});
    }
  }
  return doubts;
}

std::vector<Objection> find_gaps_near(const Domain& domain, const Equipment& equipment, Flushes& flushes,
                                      std::string_view cure) {
  std::set<std::pair<AreaIndex, std::uint32_t>> parts;
  for (const auto& [area, vertex] : vertices_of(domain, equipment)) {
    parts.emplace(area, domain.area(area).survey()->part_of(vertex));
  }
  std::vector<Objection> doubts;
  for (const auto& [area, part] : parts) {
    for (const std::string& gap : gaps_in_part(domain.area(area), part, flushes, cure)) {
      doubts.push_back({.kind = Kind::gap, .detail = "the database is not whole: " + gap});
    }
  }
  for (const std::string& gap :
       may_carry_routes_that_feed_lacks(domain, equipment) ? feed_gaps(domain) : std::vector<std::string>())
    doubts.push_back({.kind = Kind::gap, .detail = "the database is not whole: " + gap});
  for (const AreaIndex index : equipment.areas(domain)) {
    if (domain.protocol() != Protocol::ospfv2 || !is_from_feed(domain.area(index))) continue;
    if (const auto host = find_way_round_through_possible_host(domain.area(index), equipment)) {
      doubts.push_back(
          {.kind = Kind::gap,
           .detail = fmt::format("the only way round is through {}, whose links all cost 65535. BGP-LS does "
                                 "not say whether it is a host router, which carries no transit",
                                 to_string(*host))});
    }
  }
  return doubts;
}

std::vector<Objection> find_missing_areas(Sandbox& sandbox, const Equipment& equipment) {
  const Domain& domain = sandbox.original();
  std::vector<Objection> doubts;
  for (const RouterId router : equipment.routers) {
    const auto is_border_in = [&](const auto& area) {
      const auto vertex = area->find_router(router);
      return vertex && area->state(*vertex).traits.border;
    };
    const auto known_areas = std::ranges::count_if(domain.areas(), is_border_in);
    if (known_areas == 0) continue;
    std::string detail;
    if (known_areas == 1) {
      detail =
          "but only its area " + to_string((*std::ranges::find_if(domain.areas(), is_border_in))->id()) + " is known";
    } else if (const auto summary = sandbox.border_router(router, Metrics::advertised).unexplained_summary()) {
      detail = "and its summary of " + to_string(*summary) + " comes from an area that is not known";
    }
    if (detail.empty()) continue;
    doubts.push_back(
        {.kind = Kind::missing_area,
         .pulled_router = router,
         .router = router,
         .detail = "is an area border router, " + detail + ". weir needs the database of each of its areas"});
  }
  return doubts;
}

std::vector<Objection> find_unsettled(const Domain& domain, const Equipment& equipment, Timestamp now,
                                      std::chrono::seconds settle) {
  std::set<RouterId> routers;
  for (const auto& [index, vertex] : vertices_of(domain, equipment)) {
    const Area& area = domain.area(index);
    bool recent = false;
    area.for_each_source(vertex, [&](const lsdb::Record& record) { recent |= now < record.arrived() + settle; });
    if (recent && area.is_router(vertex)) routers.insert(area.router_id(vertex));
  }
  std::vector<Objection> doubts;
  doubts.reserve(routers.size());
  for (const RouterId router : routers) {
    doubts.push_back(
        {.kind = Kind::unsettled,
         .router = router,
         .detail = fmt::format("sent a new Router-LSA in the last {} s, so routers may still be converging",
                               settle.count())});
  }
  return doubts;
}

std::vector<std::uint8_t> topologies_of(const Domain& domain, const Equipment& equipment) {
  std::vector<std::uint8_t> topologies{0};
  for (const auto& [index, vertex] : vertices_of(domain, equipment)) {
    const Area& area = domain.area(index);
    if (!area.is_router(vertex)) continue;
    area.for_each_source(
        vertex, [&](const lsdb::Record& record) { area.context().describer.topologies(record.lsa(), topologies); });
  }
  sort_unique(topologies);
  return topologies;
}

}  // namespace weir::spf
