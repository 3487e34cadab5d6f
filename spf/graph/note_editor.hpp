// Keeps an area's link notes in step with its LSAs, and each arc's `noted` and `flagged` bits in step with the notes.
#pragma once

#include <array>
#include <vector>

#include "spf/graph/link_notes.hpp"
#include "spf/graph/vertex_table.hpp"

namespace weir::spf {

/// A note and the link that it describes may come in different LSAs, in either order. So an arc's bits are set from
/// both sides: when a note comes or goes, and when the arc is added. This class only records which ends have flagged a
/// link. It marks their pairs dirty, and LinkRules then works out the costs. It is a part of an AreaEditor.
class NoteEditor {
 public:
  NoteEditor(const Describer& describer, Graph& graph, LinkNotes& notes, VertexTable& vertices)
      : describer_(describer), graph_(graph), notes_(notes), vertices_(vertices) {}

  void queue(VertexId router, const LinkNote& note, bool add) { edits_.push_back({router, note, add}); }
  /// Queues the notes that differ between two instances of an Extended Link LSA or an E-Router-LSA.
  void queue_differences(VertexId router, const lsdb::Change& change);
  /// Applies a change to an OSPFv3 Link-LSA.
  void follow_link_address(VertexId router, const lsdb::Change& change);
  /// Applies a change to a Router Information LSA of link scope, in which draft -05 signals a shutdown.
  void follow_link_scope_shutdown(VertexId router, const lsdb::Change& change);
  /// Asks for all of the router's links to be flagged and paired again in this round.
  void mark_dirty(VertexId router) { dirty_routers_.push_back(router); }

  // A round calls these three in order, after Graph::connect().
  /// Stores the queued notes, and updates the arcs that they describe.
  void apply_queued();
  /// Updates the arcs that the round has added, and those of the dirty routers.
  void refresh_arcs(std::span<const ArcAt> new_arcs);
  void end_round() {
    edits_.clear();
    dirty_routers_.clear();
  }

  // These two change only what belongs to the router, so different threads may call them for different ranges.
  void store(VertexId router, const LinkNote& note, bool add) {
    add ? notes_.add(router, note) : notes_.remove(router, note);
    vertices_.add_to_note_count(router, add ? 1 : -1);
  }
  /// Sets the arc's bits from the router's notes, and returns the note that counts for it, if there is one.
  const LinkNote* refresh_arc(VertexId router, ArcId id) {
    const LinkNote* note = notes_.find(router, graph_.link(id));
    const bool flagged = (note != nullptr && note->shutdown) ||
                         notes_.flagged_at_link_scope(describer_.protocol(), router, graph_.link(id));
    graph_.set_notes(id, note != nullptr, flagged);
    return note;
  }

 private:
  struct Edit {
    VertexId router;
    LinkNote note;
    bool add;
  };

  const Describer& describer_;
  Graph& graph_;
  LinkNotes& notes_;
  VertexTable& vertices_;

  std::vector<Edit> edits_;
  std::vector<VertexId> dirty_routers_;
  /// Scratch for the notes of an LSA's old instance and of its new one.
  std::array<std::vector<LinkNote>, 2> described_;
};

}  // namespace weir::spf
