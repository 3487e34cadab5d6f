#include "spf/graph/change_set.hpp"

#include "base/list_diff.hpp"
#include "base/stagger.hpp"

namespace weir::spf {

bool add_metric_edits(const Describer& describer, const lsdb::Change& change, std::vector<MetricChange>& scratch,
                      std::vector<MetricEdit>& edits) {
  scratch.clear();
  if (change.before == nullptr || change.after == nullptr ||
      !describer.metric_changes(change.before->lsa(), change.after->lsa(), scratch)) {
    return false;
  }
  if (scratch.empty()) scratch.push_back({MetricEdit::kNoLink});
  const lsdb::Record* before = change.before;
  for (const MetricChange metric : scratch) {
    // The fields are written in place, since copying a struct that has just been built stalls on its stores.
    MetricEdit& edit = edits.emplace_back();
    edit.before = std::exchange(before, nullptr);
    edit.after = change.after;
    edit.router = change.after->lsa().advertising_router();
    edit.change = metric;
  }
  return true;
}

LinkEdits& ChangeSet::edits_of(AreaId area) {
  auto place = std::partition_point(link_edits_.begin(), link_edits_.end(),
                                    [&](const auto& entry) { return entry.first < area; });
  if (place != link_edits_.end() && place->first == area) return place->second;
  LinkEdits& edits = link_edits_.insert(place, {area, {}})->second;
  // Most sets have one area, and each shutdown has an edit of each kind.
  if (link_edits_.size() == 1) {
    edits.metrics.reserve(changes_.size() / 2 + 1);
    edits.notes.reserve(changes_.size() / 2 + 1);
  }
  return edits;
}

void ChangeSet::digest(const Describer& describer) {
  std::vector<MetricChange> metrics;
  std::vector<LinkNote> notes_before;
  std::vector<LinkNote> notes_after;
  const auto add_note_edits = [&](const lsdb::Change& change) {
    const lsdb::Record& record = change.record();
    notes_before.clear();
    notes_after.clear();
    if (change.before != nullptr) describer.notes(change.before->lsa(), notes_before);
    if (change.after != nullptr) describer.notes(change.after->lsa(), notes_after);
    std::vector<NoteEdit>& edits = edits_of(record.area()).notes;
    diff_lists(notes_before, notes_after, [&](const LinkNote& note, bool add) {
      NoteEdit& edit = edits.emplace_back();
      edit.note = note;
      edit.router = record.lsa().advertising_router();
      edit.add = add;
    });
  };
  const auto try_metric_edits = [&](const lsdb::Change& change) {
    LinkEdits& edits = edits_of(change.after->area());
    if (!add_metric_edits(describer, change, metrics, edits.metrics)) return false;
    edits.refreshes += edits.metrics.back().changes_metric() ? 0 : 1;
    return true;
  };
  general_count_ = 0;
  stagger(
      changes_,
      [](const lsdb::Change& change) {
        // A new Extended Link LSA is too short to need this, and no other new LSA is read here.
        if (change.before != nullptr) prefetch_lsas(change);
      },
      [&](lsdb::Change& change) {
        const Role role = describer.role(change.record().lsa());
        if (role == Role::extended_link) return add_note_edits(change);
        const bool replaces = change.before != nullptr && change.after != nullptr;
        if (role != Role::vertex || !replaces || !try_metric_edits(change))
          std::swap(change, changes_[general_count_++]);
      });
}

}  // namespace weir::spf
