#include "analysis/drain/shutdown_flags.hpp"

#include "base/stagger.hpp"

namespace weir::spf {

bool has_shutdown(const Domain& domain) {
  return std::ranges::any_of(domain.areas(), [](const auto& area) {
    return !area->notes().link_scope_shutdowns().empty() ||
           std::ranges::any_of(area->notes().entries(), [](const auto& note) { return note.shutdown; });
  });
}

std::vector<ArcAt> flagged_arcs(const Area& area) {
  const Graph& graph = area.graph();
  std::vector<bool> has_flag(graph.size());
  for (const LinkNotes::Entry& entry : area.notes().entries()) {
    if (entry.shutdown) has_flag[raw(entry.router)] = true;
  }
  for (const auto& entry : area.notes().link_scope_shutdowns()) has_flag[raw(entry.first.first)] = true;
  std::vector<VertexId> routers;
  for (std::uint32_t vertex = 0; vertex < has_flag.size(); ++vertex) {
    if (has_flag[vertex]) routers.push_back(VertexId{vertex});
  }
  std::vector<ArcAt> flagged;
  stagger(
      routers, [&](VertexId router) { prefetch_span(graph.arcs(router)); },
      [&](VertexId router) {
        for (const Arc& arc : graph.arcs(router)) {
          if (arc.flagged) flagged.push_back({router, graph.id_of(arc)});
        }
      });
  return flagged;
}

Drain unmatched_flag(const Area& area, const LinkNotes::Entry& note) {
  return {area.name_of(note.router, note.link), DrainState::last_resort, DrainReason::flag_matches_no_link};
}

std::vector<Drain> unmatched_flags_of(const Area& area, VertexId router) {
  const Graph& graph = area.graph();
  std::set<const LinkNotes::Entry*> matched;
  for (const Arc& arc : graph.arcs(router)) {
    if (arc.noted) matched.insert(area.notes().find(router, graph.link(graph.id_of(arc))));
  }
  std::vector<Drain> unmatched;
  // The notes have no index by router, so they are scanned only if the router has one that matched no link.
  if (matched.size() >= area.state(router).note_count) return unmatched;
  for (const LinkNotes::Entry& note : area.notes().entries()) {
    if (note.router != router || !note.shutdown || matched.contains(&note)) continue;
    if (area.notes().find(router, note.link) == &note) unmatched.push_back(unmatched_flag(area, note));
  }
  return unmatched;
}

}  // namespace weir::spf
