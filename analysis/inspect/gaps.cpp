#include "analysis/inspect/gaps.hpp"

#include <fmt/format.h>

#include "analysis/inspect/feed_gaps.hpp"

namespace weir::spf {
namespace {

std::string first_ids_text(std::vector<std::uint32_t> ids) {
  constexpr std::size_t kShown = 3;
  std::sort(ids.begin(), ids.end());
  std::string text;
  for (std::size_t at = 0; at < std::min(kShown, ids.size()); ++at)
    text += (at != 0 ? ", " : "") + dotted_quad(ids[at]);
  return ids.size() > kShown ? text + ", ..." : text;
}

/// The vertices that have no Router- or Network-LSA, although a link leads to them or they have notes on links.
std::vector<VertexKey> absent_vertices(const Area& area) {
  const Graph& graph = area.graph();
  std::vector<VertexKey> absent;
  std::vector<bool> unreported(graph.size());
  for (std::uint32_t number = 0; number < graph.size(); ++number) {
    const VertexState state = area.state(VertexId{number});
    if (!state.present && state.note_count != 0) absent.push_back(graph.key(VertexId{number}));
    unreported[number] = !state.present && state.note_count == 0;
  }
  if (std::ranges::find(unreported, true) == unreported.end()) return absent;
  for (std::uint32_t number = 0; number < graph.size(); ++number) {
    for (const Arc& arc : graph.arcs(VertexId{number})) {
      if (arc.live || !unreported[raw(arc.to)]) continue;
      unreported[raw(arc.to)] = false;
      absent.push_back(graph.key(arc.to));
    }
  }
  return absent;
}

/// True if some router has a link that is in the chosen topology or, with `wanted` false, outside it.
bool has_link_in_topology(const Area& area, bool wanted) {
  for (std::uint32_t number = 0; number < area.graph().size(); ++number) {
    for (const Arc& arc : area.graph().arcs(VertexId{number})) {
      if (arc.excluded != wanted && !area.graph().extent(VertexId{number}).network) return true;
    }
  }
  return false;
}

void add_missing_vertices(const Area& area, std::span<const VertexKey> absent, Flushes& flushes, std::string_view cure,
                          std::vector<std::string>& out) {
  std::vector<std::uint32_t> routers;
  std::vector<std::uint32_t> networks;
  for (const VertexKey& vertex : absent) {
    if (!flushes.contains(area, vertex)) (vertex.network ? networks : routers).push_back(vertex.id);
  }
  for (const auto& [ids, noun] : {std::pair(&routers, "router"), std::pair(&networks, "network")}) {
    if (ids->empty()) continue;
    out.push_back(fmt::format("area {}: {} {}{} named but missing ({}): {}", to_string(area.id()), ids->size(), noun,
                              ids->size() == 1 ? " is" : "s are", first_ids_text(*ids),
                              is_from_feed(area) ? kFeedGapCure : cure));
  }
}

void add_unmatched_shutdowns(const Area& area, std::vector<std::string>& out) {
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
      to_string(area.id()), routers.size(), first_ids_text(routers)));
}

}  // namespace

Flushes::Flushes(lsdb::Store& store, DomainId domain)
    : for_each_record_([&store, domain](const Visit& visit) {
        lsdb::Session session(store);
        lsdb::Access(session).for_each([&](const lsdb::Record& record) {
          if (record.key().domain() == domain) visit(record);
        });
      }) {}

bool Flushes::contains(const Area& area, const VertexKey& vertex) {
  if (!vertices_) {
    vertices_.emplace();
    const Describer& describer = area.context().describer;
    for_each_record_([&](const lsdb::Record& record) {
      if (!record.lsa().flushed() || describer.role(record.lsa()) != Role::vertex) return;
      const VertexKey flushed = describer.vertex(record.lsa());
      vertices_->emplace(record.key().area, flushed.id, flushed.interface, flushed.network);
    });
  }
  return vertices_->contains({area.id(), vertex.id, vertex.interface, vertex.network});
}

std::vector<std::string> database_gaps(const Domain& domain, Flushes flushes, std::string_view cure) {
  std::vector<std::string> gaps = unusable_input(domain);
  for (const auto& area : domain.areas()) add_missing_vertices(*area, absent_vertices(*area), flushes, cure, gaps);
  std::ranges::move(feed_gaps(domain), std::back_inserter(gaps));
  std::sort(gaps.begin(), gaps.end());
  return gaps;
}

std::vector<std::string> unusable_input(const Domain& domain) {
  std::vector<std::string> gaps;
  for (const auto& area : domain.areas()) add_unmatched_shutdowns(*area, gaps);
  const auto any_link = [&](bool in_topology) {
    return std::ranges::any_of(domain.areas(),
                               [&](const auto& area) { return has_link_in_topology(*area, in_topology); });
  };
  if (!any_link(true) && any_link(false)) {
    gaps.push_back(fmt::format("no link has a metric for topology {}. Check the MT-ID", domain.options().topology));
  }
  return gaps;
}

std::vector<std::string> gaps_in_part(const Area& area, std::uint32_t part, Flushes& flushes, std::string_view cure) {
  const std::shared_ptr<const Survey> survey = area.survey();
  std::set<VertexId> named;
  for (const auto& [from, to] : survey->loose_ends()) {
    if (survey->part_of(from) == part && !area.state(to).present) named.insert(to);
  }
  std::vector<VertexKey> absent;
  absent.reserve(named.size());
  for (const VertexId vertex : named) absent.push_back(area.graph().key(vertex));
  std::vector<std::string> gaps;
  add_missing_vertices(area, absent, flushes, cure, gaps);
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
      "it is an area border router, but only its area {} is in the input, so its table lacks the others' routes. Add a "
      "capture or a dump from each of its areas",
      to_string(areas.front()));
}

std::optional<std::string> why_not_a_root(const Domain& domain, RouterId router, Flushes flushes,
                                          std::string_view cure) {
  for (const auto& area : domain.areas()) {
    if (flushes.contains(*area, VertexKey::of(router))) return "it has flushed its Router-LSA";
    const std::vector<VertexKey> absent = absent_vertices(*area);
    if (std::ranges::find(absent, VertexKey::of(router)) == absent.end()) continue;
    return fmt::format("area {} names it, but its Router-LSA is missing: {}", to_string(area->id()), cure);
  }
  if (!domain.prefixes().find(router_destination(router))) return std::nullopt;
  return "it is an AS boundary router in an area that is not in the input. Add a capture or a dump from its area";
}

}  // namespace weir::spf
