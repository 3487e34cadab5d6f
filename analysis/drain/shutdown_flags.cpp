#include "analysis/drain/shutdown_flags.hpp"

#include <tbb/parallel_for.h>

#include "base/stagger.hpp"

namespace weir::spf {
namespace {

/// Of several notes for one link, only the one that counts is taken.
void add_if_unmatched(const Area& area, const LinkNotes::Entry& note, std::vector<Drain>& unmatched) {
  if (!note.shutdown) return;
  bool has_link = false;
  area.graph().for_each_link(note.router, note.link, [&](ArcId /*id*/) { has_link = true; });
  if (has_link || area.notes().find(note.router, note.link) != &note) return;
  unmatched.push_back(
      {area.name_of(note.router, note.link), DrainState::last_resort, DrainReason::flag_matches_no_link});
}

}  // namespace

bool has_shutdown(const Domain& domain) {
  return std::ranges::any_of(domain.areas(), [](const auto& area) {
    const LinkNotes& notes = area->notes();
    bool found = !notes.link_scope_shutdowns().empty();
    for (std::size_t range = 0; !found && range < notes.ranges(); ++range) {
      found = std::ranges::any_of(notes.entries(range), &LinkNote::shutdown);
    }
    return found;
  });
}

std::vector<ArcAt> flagged_arcs(const Area& area) {
  const Graph& graph = area.graph();
  std::vector<bool> has_flag(graph.size());
  for (std::size_t range = 0; range < area.notes().ranges(); ++range) {
    for (const LinkNotes::Entry& entry : area.notes().entries(range)) {
      if (entry.shutdown) has_flag[raw(entry.router)] = true;
    }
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

std::vector<Drain> unmatched_flags(const Area& area) {
  std::vector<std::vector<Drain>> by_range(area.notes().ranges());
  tbb::parallel_for(std::size_t{0}, by_range.size(), [&](std::size_t range) {
    stagger(
        area.notes().entries(range),
        [&](const LinkNotes::Entry& note) { prefetch_span(area.graph().links(note.router)); },
        [&](const LinkNotes::Entry& note) { add_if_unmatched(area, note, by_range[range]); });
  });
  std::vector<Drain> unmatched;
  for (const std::vector<Drain>& some : by_range) unmatched.insert(unmatched.end(), some.begin(), some.end());
  return unmatched;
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
  for (const LinkNotes::Entry& note : area.notes().entries(range_of(router))) {
    if (note.router == router) add_if_unmatched(area, note, unmatched);
  }
  return unmatched;
}

}  // namespace weir::spf
