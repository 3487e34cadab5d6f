#include "spf/graph/single_links.hpp"

#include "base/stagger.hpp"
#include "spf/graph/area.hpp"

namespace weir::spf {

void SingleLinks::classify(std::span<const DirtyPair> pairs) {
  const Graph& graph = area_.graph();
  resolved_.clear();
  flagged_.clear();
  others_.clear();
  stagger(
      pairs, [&](const DirtyPair& pair) { graph.prefetch_extent(pair.far); },
      [&](const DirtyPair& pair) { graph.prefetch_arcs(pair.far, pair.near); },
      [&](const DirtyPair& pair) {
        if (!try_single_link(pair)) others_.push_back(pair);
      });
  // A flag raises the far half only if both arcs are the same link, and the notes may say that they are not.
  const auto for_each_note = [&](const Resolved& single, auto visit) {
    if (graph.arc(single.out).noted) visit(single.pair.near, graph.link(single.out));
    if (graph.arc(single.back).noted) visit(single.pair.far, graph.link(single.back));
  };
  const LinkNotes& notes = area_.notes();
  stagger(
      flagged_,
      [&](const Resolved& single) {
        graph.prefetch_link(single.out);
        graph.prefetch_link(single.back);
      },
      [&](const Resolved& single) {
        for_each_note(single, [&](VertexId router, const Link& link) { notes.prefetch(router, link); });
      },
      [&](const Resolved& single) {
        for_each_note(single, [&](VertexId router, const Link& link) { notes.prefetch_entry(router, link); });
      },
      [&](const Resolved& single) {
        if (halves_agree(single)) {
          resolved_.push_back(single);
        } else {
          others_.push_back(single.pair);
        }
      });
}

bool SingleLinks::halves_agree(const Resolved& single) const {
  const Graph& graph = area_.graph();
  const auto note_of = [&](VertexId router, ArcId id) -> const LinkNote* {
    return graph.arc(id).noted ? area_.notes().find(router, graph.link(id)) : nullptr;
  };
  const Link& out = graph.link(single.out);
  const Link& back = graph.link(single.back);
  return names_other_half(area_.protocol(), out, note_of(single.pair.near, single.out), back) &&
         names_other_half(area_.protocol(), back, note_of(single.pair.far, single.back), out);
}

/// Returns false if the pair needs the general case.
bool SingleLinks::try_single_link(const DirtyPair& pair) {
  const Graph& graph = area_.graph();
  if (area_.rules().has_parallel_links(pair.near)) return false;
  const Arc* out = graph.only_arc(pair.near, pair.far);
  if (out == nullptr) return false;
  // The far end's LSA has not come yet.
  if (graph.extent(pair.far).degree == 0) return out->is_idle();
  const Arc* back = graph.only_arc(pair.far, pair.near);
  if (back == nullptr || out == back || out->excluded || back->excluded || out->to_network || back->to_network) {
    return false;
  }
  const bool flagged = out->flagged || back->flagged;
  Resolved& single = (flagged ? flagged_ : resolved_).emplace_back();
  single.pair = pair;
  single.out = graph.id_of(*out);
  single.back = graph.id_of(*back);
  single.shut_down = flagged;
  return true;
}

}  // namespace weir::spf
