// Applies a storm's new metrics and flags to one area, in parallel.
//
// In the order of their arrival, nearly every edit would miss the TLB several times, at both ends of its link. So the
// edits are sorted by range of vertices, and a task takes one range at a time. The invariant is that a task reads and
// writes only the arcs, links and notes of its own range, so no lock is needed. There are three steps:
//
// 1. Each edit is applied at the router that made it. The task then sends a description of that half of the link to the
//    range of the far end.
// 2. The far end now knows both halves, and writes its own arc's costs by the rules of link_rules.hpp.
// 3. The near end could not know that the far end has flagged the link. In that case the far end answers with its own
//    half, and step 2 runs again the other way.
//
// That covers two routers with one live link between them. Any other pair is marked dirty, for LinkRules to resolve.
#pragma once

#include "spf/graph/area.hpp"
#include "spf/graph/change_set.hpp"
#include "spf/graph/note_editor.hpp"

namespace weir::spf {

/// An area, and write access to its parts.
struct EditedArea {
  const Area& area;
  Graph& graph;
  VertexTable& vertices;
  LinkNotes& notes;
  NoteEditor& note_editor;
};

/// Call this between two rounds. It overflows the graph's journal. Returns the edits that are left for ordinary rounds:
/// the notes of routers that have no vertex yet, and the metrics of those with no plain source (vertex_table.hpp).
LinkEdits edit_by_ranges(const EditedArea& edited, std::span<const LinkEdits* const> parts);

}  // namespace weir::spf
