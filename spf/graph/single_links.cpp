#include "spf/graph/single_links.hpp"

#include "base/stagger.hpp"
#include "spf/graph/area.hpp"

namespace weir::spf {

void SingleLinks::sort(std::span<const Pair> pairs) {
  const Graph& graph = area_.graph();
  settled_.clear();
  flagged_.clear();
  others_.clear();
  stagger(
      pairs, [&](const Pair& pair) { graph.prefetch_extent(pair.far); },
      [&](const Pair& pair) { graph.prefetch_arcs(pair.far, pair.near); },
      [&](const Pair& pair) {
        if (!take(pair)) others_.push_back(pair);
      });
  const auto for_each_unknown_note = [&](const Settled& own, auto visit) {
    if (own.pair.note == nullptr && graph.arc(own.out).noted) visit(own.pair.near, graph.link(own.out));
    if (graph.arc(own.back).noted) visit(own.pair.far, graph.link(own.back));
  };
  const LinkNotes& notes = area_.notes();
  stagger(
      flagged_,
      [&](const Settled& own) {
        graph.prefetch_link(own.out);
        graph.prefetch_link(own.back);
      },
      [&](const Settled& own) {
        for_each_unknown_note(own, [&](VertexId router, const Link& link) { notes.prefetch(router, link); });
      },
      [&](const Settled& own) {
        for_each_unknown_note(own, [&](VertexId router, const Link& link) { notes.prefetch_entry(router, link); });
      },
      [&](const Settled& own) {
        if (halves_agree(own)) {
          settled_.push_back(own);
        } else {
          others_.push_back(own.pair);
        }
      });
}

bool SingleLinks::halves_agree(const Settled& own) const {
  const Graph& graph = area_.graph();
  const auto note_of = [&](VertexId router, ArcId id) -> const LinkNote* {
    return graph.arc(id).noted ? area_.notes().find(router, graph.link(id)) : nullptr;
  };
  const Link& out = graph.link(own.out);
  const Link& back = graph.link(own.back);
  const LinkNote* note = own.pair.note != nullptr ? own.pair.note : note_of(own.pair.near, own.out);
  return names_other_half(area_.protocol(), out, note, back) &&
         names_other_half(area_.protocol(), back, note_of(own.pair.far, own.back), out);
}

bool SingleLinks::take(const Pair& pair) {
  const Graph& graph = area_.graph();
  if (area_.rules().has_parallel_links(pair.near)) return false;
  // A parallel link that has come since this one went live has a pair of its own.
  const bool known = pair.out && graph.arc(*pair.out).live;
  const Arc* out = known ? &graph.arc(*pair.out) : graph.only_arc(pair.near, pair.far);
  if (out == nullptr) return false;
  // The far end's LSA has not come yet.
  if (graph.extent(pair.far).degree == 0) return out->rests();
  const Arc* back = graph.only_arc(pair.far, pair.near);
  if (back == nullptr || out == back || out->excluded || back->excluded || out->to_network || back->to_network) {
    return false;
  }
  const bool flagged = out->flagged || back->flagged;
  Settled& own = (flagged ? flagged_ : settled_).emplace_back();
  own.pair = pair;
  own.out = graph.id_of(*out);
  own.back = graph.id_of(*back);
  own.shut_down = flagged;
  return true;
}

}  // namespace weir::spf
