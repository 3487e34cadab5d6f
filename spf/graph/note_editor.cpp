#include "spf/graph/note_editor.hpp"

#include "base/list_diff.hpp"
#include "base/sort_unique.hpp"
#include "base/stagger.hpp"

namespace weir::spf {

void NoteEditor::queue_differences(VertexId router, const lsdb::Change& change) {
  auto& [before, after] = described_;
  before.clear();
  after.clear();
  if (change.before != nullptr) describer_.notes(change.before->lsa(), before);
  if (change.after != nullptr) describer_.notes(change.after->lsa(), after);
  diff_lists(before, after, [&](const LinkNote& note, bool add) { queue(router, note, add); });
}

void NoteEditor::follow_link_address(VertexId router, const lsdb::Change& change) {
  const auto address_in = [&](const lsdb::Record* record) {
    return record != nullptr ? describer_.link_address(record->lsa()) : Address{};
  };
  const Address address = address_in(change.after);
  if (address == address_in(change.before)) return;
  const tlv::Lsa lsa = change.record().lsa();
  notes_.set_address(router, lsa.id(), describer_.extended(lsa), address);
  mark_dirty(router);
}

void NoteEditor::follow_link_scope_shutdown(VertexId router, const lsdb::Change& change) {
  const auto count = [&](const lsdb::Record* record) {
    return record != nullptr && describer_.signals_link_shutdown(record->lsa()) ? 1 : 0;
  };
  const int step = count(change.after) - count(change.before);
  if (step == 0) return;
  notes_.count_link_scope_shutdown(router, change.record().key().link, step);
  vertices_.add_to_note_count(router, step);
  mark_dirty(router);
}

void NoteEditor::apply_queued() {
  stagger(
      edits_, [&](const Edit& edit) { notes_.prefetch(edit.router, edit.note.link); },
      [&](const Edit& edit) { store(edit.router, edit.note, edit.add); });
  stagger(
      edits_, [&](const Edit& edit) { graph_.prefetch_vertex(edit.router); },
      [&](const Edit& edit) {
        graph_.touch(edit.router);
        graph_.for_each_link(edit.router, edit.note.link, [&](ArcId id) {
          refresh_arc(edit.router, id);
          graph_.mark_pair_dirty(edit.router, graph_.arc(id).to);
        });
      });
}

void NoteEditor::refresh_arcs(std::span<const ArcAt> new_arcs) {
  for (const auto [from, id] : new_arcs) {
    if (vertices_[from].note_count != 0) refresh_arc(from, id);
  }
  sort_unique(dirty_routers_);
  for (const VertexId router : dirty_routers_) {
    for (const Arc& arc : graph_.arcs(router)) refresh_arc(router, graph_.id_of(arc));
    graph_.touch(router);
    graph_.mark_all_pairs_dirty(router);
  }
}

}  // namespace weir::spf
