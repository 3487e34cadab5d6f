#include "analysis/inspect/feed_gaps.hpp"

#include <fmt/format.h>

#include "tlv/feed_mark.hpp"

namespace weir::spf {
namespace {

constexpr std::size_t kMostNamed = 3;

/// The routers that have an AS-external-LSA, in order.
std::vector<RouterId> boundary_routers_of(const PrefixTable& prefixes) {
  std::set<PrefixId> anchors;
  for (std::uint32_t number = 0; number < prefixes.size(); ++number) {
    prefixes.for_each_non_summary(PrefixId{number}, [&](const Origin& origin) {
      if (origin.area == AreaIndex::as_wide) anchors.insert(PrefixId{origin.anchor});
    });
  }
  std::vector<RouterId> routers;
  routers.reserve(anchors.size());
  for (const PrefixId anchor : anchors) routers.push_back(RouterId{prefixes.prefix(anchor).words()[0]});
  std::ranges::sort(routers);
  return routers;
}

/// Calls visit(VertexId) for the area's border routers.
template <typename Visit>
void for_each_border_router(const Area& area, Visit visit) {
  for (std::uint32_t number = 0; number < area.graph().size(); ++number) {
    if (area.is_router(VertexId{number}) && area.state(VertexId{number}).traits.border) visit(VertexId{number});
  }
}

std::optional<std::string> missing_boundary_summaries(const Domain& domain) {
  const std::vector<RouterId> boundary_routers = boundary_routers_of(domain.prefixes());
  std::set<RouterId> unseen;
  std::set<AreaId> areas;
  for (const auto& area : domain.areas()) {
    bool gets_summaries = false;
    if (!boundary_routers.empty())
      for_each_border_router(*area,
                             [&](VertexId border) { gets_summaries |= area->state(border).traits.takes_externals; });
    for (const RouterId router : gets_summaries ? boundary_routers : std::vector<RouterId>()) {
      if (area->find_router(router)) continue;
      unseen.insert(router);
      areas.insert(area->id());
    }
  }
  if (unseen.empty()) return std::nullopt;
  std::vector<RouterId> first;
  std::copy_n(unseen.begin(), std::min(kMostNamed, unseen.size()), std::back_inserter(first));
  return fmt::format(
      "BGP-LS carries no ASBR summaries, so routers in area {}{} lack the external routes of AS boundary routers in "
      "other areas ({}). Use an OSPF adjacency or a dump for those routes",
      to_string(*areas.begin()), areas.size() > 1 ? fmt::format(" and {} more", areas.size() - 1) : "",
      list_routers(first, unseen.size(), router_id_text));
}

/// Two border routers of one area that are in different parts of the backbone are most likely joined by a virtual link.
std::optional<std::string> missing_virtual_link(const Domain& domain) {
  const Area* backbone = domain.find_area(AreaId::backbone);
  if (backbone == nullptr || domain.areas().size() < 2) return std::nullopt;
  const std::shared_ptr<const Survey> survey = backbone->survey();
  std::optional<std::string> gap;
  for (const auto& area : domain.areas()) {
    if (area.get() == backbone) continue;
    std::map<std::uint32_t, VertexId> first_in_part;
    for_each_border_router(*area, [&](VertexId border) {
      const std::optional<VertexId> vertex = backbone->find_router(area->router_id(border));
      if (gap || !vertex) return;
      const VertexId first = first_in_part.try_emplace(area->survey()->part_of(border), *vertex).first->second;
      if (survey->part_of(first) == survey->part_of(*vertex)) return;
      gap = fmt::format(
          "BGP-LS carries no virtual links, and the backbone is in pieces that one through area {} may join, from {} "
          "to {}. Use an OSPF adjacency or a dump",
          to_string(area->id()), to_string(backbone->router_id(first)), to_string(area->router_id(border)));
    });
  }
  return gap;
}

/// An area's LSAs are all of one origin, so any router tells. `is_marked` gets that router's Router-LSAs.
bool has_mark(const Area& area, const std::function<bool(tlv::Lsa)>& is_marked) {
  for (std::uint32_t number = 0; number < area.graph().size(); ++number) {
    if (!area.is_router(VertexId{number})) continue;
    bool marked = false;
    area.for_each_source(VertexId{number}, [&](const lsdb::Record& record) {
      const std::uint16_t type = record.key().type;
      marked |= (type == tlv::v2_type::kRouter || type == tlv::v3_type::kRouter) && is_marked(record.lsa());
    });
    return marked;
  }
  return false;
}

}  // namespace

bool is_from_feed(const Area& area) { return has_mark(area, tlv::is_from_feed); }

bool feed_lacks_prefix_metrics(const Domain& domain) {
  const auto is_marked = [](tlv::Lsa lsa) {
    return tlv::is_from_feed(lsa) && (read8(lsa.body(), 0) & tlv::kFeedLacksPrefixMetrics) != 0;
  };
  return std::ranges::any_of(domain.areas(), [&](const auto& area) { return has_mark(*area, is_marked); });
}

std::vector<std::string> feed_gaps(const Domain& domain) {
  std::vector<std::string> gaps;
  if (std::ranges::none_of(domain.areas(), [](const auto& area) { return is_from_feed(*area); })) return gaps;
  if (feed_lacks_prefix_metrics(domain)) {
    gaps.emplace_back(
        "no prefix in the BGP-LS feed has a metric, so weir counts each as 0. A speaker on the feed's way drops that "
        "TLV, and may drop shutdowns too. Peer with the router that originates the feed");
  }
  for (const auto& gap : {missing_boundary_summaries(domain), missing_virtual_link(domain)}) {
    if (gap) gaps.push_back(*gap);
  }
  return gaps;
}

}  // namespace weir::spf
