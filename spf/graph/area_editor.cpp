#include "spf/graph/area_editor.hpp"

#include "base/stagger.hpp"
#include "spf/graph/range_editor.hpp"

namespace weir::spf {

void AreaEditor::begin_batch() {
  graph_.begin_batch(area_.context().thresholds.min_journal_limit);
  vertices_.begin_batch();
}

void AreaEditor::apply(std::span<const LinkEdits* const> parts) {
  std::size_t count = 0;
  for (const LinkEdits* part : parts) count += part->changed_links();
  // Editing by ranges keeps no journal, and so costs a full SPF. An edit can make up to four entries, so from a quarter
  // of the limit the journal may overflow anyway. Once it has, ranges need only enough edits to be worth sorting.
  const std::size_t least = graph_.journal_overflowed() ? area_.context().thresholds.min_journal_limit  //
                                                        : graph_.journal_limit();
  if (4 * count <= least) {
    for (const LinkEdits* part : parts) apply_in_rounds(*part);
    return;
  }
  const LinkEdits left_over = edit_by_ranges({area_, graph_, vertices_, area_.notes_, note_editor_}, parts);
  // This round resolves the pairs that were left dirty.
  run_round();
  apply_in_rounds(left_over);
}

void AreaEditor::apply_in_rounds(const LinkEdits& edits) {
  for (const MetricEdit& edit : edits.metrics) {
    // The edits of one LSA stay in one round.
    if (metric_edits_.size() >= kRoundSize && edit.before != nullptr) run_round();
    metric_edits_.push_back(edit);
  }
  for (std::size_t start = 0; start < edits.notes.size(); start += kRoundSize) {
    if (start != 0) run_round();
    stagger(
        std::span(edits.notes).subspan(start, std::min(kRoundSize, edits.notes.size() - start)),
        [&](const NoteEdit& edit) { graph_.prefetch_key(VertexKey::of(edit.router)); },
        [&](const NoteEdit& edit) {
          note_editor_.queue(intern_and_prefetch(VertexKey::of(edit.router)), edit.note, edit.add);
        });
  }
  run_round();
}

void AreaEditor::as_wide_claims_changed(RouterId router) {
  if (const auto vertex = area_.find_router(router)) recount_features(*vertex);
}

void AreaEditor::run_round() {
  // Step 1: record the new LSAs. Metric edits go first, since the feed may go on to report that the same LSA has aged
  // out.
  take_metric_edits();
  take_queued_changes();
  vertices_.resize(graph_.size());

  // Step 2: read the links of each dirty vertex again. That picks up its metrics too, so its metric edits are dropped.
  const std::span<const VertexId> dirty = vertices_.dirty_vertices();
  if (!dirty.empty()) {
    std::erase_if(metric_edits_, [&](const MetricEdit& edit) { return vertices_[edit.vertex].dirty; });
  }
  stagger(
      dirty, [&](VertexId vertex) { graph_.prefetch_vertex(vertex); }, [&](VertexId vertex) { reread_vertex(vertex); });
  const auto new_arcs = graph_.connect();
  for (const VertexId vertex : dirty) {
    graph_.set_transit(vertex, area_.features_.allows_transit(vertices_[vertex].traits));
  }

  // Step 3: every arc is now in its place, so write the shutdown flags and the changed metrics.
  note_editor_.apply_queued();
  for (const MetricEdit& edit : metric_edits_) {
    if (edit.changes_metric()) graph_.change_metric(edit.vertex, edit.change.position, edit.change.metric);
  }
  note_editor_.refresh_arcs(new_arcs);

  // Step 4: apply the two-way check and the shutdown rules between each two vertices that the steps above touched.
  area_.features_.note_two_part_inputs(area_.rules_.resolve_dirty_pairs(graph_));

  queued_.clear();
  metric_edits_.clear();
  note_editor_.end_round();
  vertices_.end_round();
}

void AreaEditor::end_batch() {
  AreaFeatures& features = area_.features_;
  features.note_two_part_inputs(area_.rules_.resolve_deferred(graph_));
  features.update_host_bit(graph_, vertices_);
  // RFC 8042 defines no encoding for OSPFv3.
  if (area_.protocol() == Protocol::ospfv2) features.update_two_part_metric(graph_, area_.rules_);
}

VertexId AreaEditor::intern_and_prefetch(const VertexKey& key) {
  const VertexId vertex = graph_.intern(key);
  graph_.prefetch_extent(vertex);
  vertices_.prefetch(vertex);
  return vertex;
}

void AreaEditor::take_metric_edits() {
  stagger(
      metric_edits_, [&](const MetricEdit& edit) { graph_.prefetch_key(VertexKey::of(edit.router)); },
      [&](MetricEdit& edit) { edit.vertex = intern_and_prefetch(VertexKey::of(edit.router)); },
      [&](const MetricEdit& edit) {
        if (edit.changes_metric()) graph_.prefetch_link(graph_.arc_at(edit.vertex, edit.change.position));
        if (edit.before == nullptr) return;
        if (vertices_.has_plain_source(edit.vertex)) return vertices_.set_plain_source(edit.vertex, edit.after);
        vertices_.replace_source(edit.vertex, {edit.before, edit.after});
      });
}

void AreaEditor::take_queued_changes() {
  stagger(
      queued_, [&](const QueuedChange& queued) { graph_.prefetch_key(queued.key); },
      [&](QueuedChange& queued) { queued.vertex = intern_and_prefetch(queued.key); },
      [&](const QueuedChange& queued) {
        vertices_.grow_to_hold(queued.vertex);
        apply(queued);
      });
}

void AreaEditor::apply(const QueuedChange& queued) {
  const lsdb::Change& change = queued.change;
  switch (queued.role) {
    case Role::vertex:
      vertices_.replace_source(queued.vertex, change);
      if (describer_.extended(change.record().lsa())) note_editor_.queue_differences(queued.vertex, change);
      break;
    case Role::extended_link:
      note_editor_.queue_differences(queued.vertex, change);
      break;
    case Role::link_address:
      note_editor_.follow_link_address(queued.vertex, change);
      break;
    case Role::link_information:
      note_editor_.follow_link_scope_shutdown(queued.vertex, change);
      break;
    case Role::capabilities:
      area_.features_.count_claims(queued.vertex, change, describer_);
      recount_features(queued.vertex);
      break;
    case Role::traffic_engineering: {
      const tlv::Lsa lsa = change.record().lsa();
      const std::pair key(lsa.advertising_router(), lsa.id());
      area_.te_lsas_.erase(key);
      if (change.after != nullptr) area_.te_lsas_.emplace(key, change.after);
      break;
    }
    case Role::grace:
    case Role::other:
      break;
  }
}

/// Reads a dirty vertex's links and traits from its LSAs, and gives the links to the graph.
void AreaEditor::reread_vertex(VertexId vertex) {
  const VertexTable::Sources sources = vertices_.effective_sources(vertex, graph_, describer_);
  const bool present = !sources.empty();
  const bool router = present && !graph_.extent(vertex).network;
  const RouterTraits traits = router ? describer_.traits(sources.front()->lsa()) : RouterTraits{};
  const bool legacy = present && !describer_.extended(sources.front()->lsa());
  links_.clear();
  if (!traits.excluded) {
    for (const lsdb::Record* source : sources) describer_.links(source->lsa(), links_);
  }
  graph_.declare(vertex, links_);

  vertices_.mark_clean(vertex);
  const VertexState& old = vertices_[vertex];
  if (old.present == present && old.traits == traits && old.legacy == legacy) return;
  vertices_.set_legacy(vertex, legacy);
  set_traits(vertex, traits, present);
}

void AreaEditor::set_traits(VertexId vertex, RouterTraits traits, bool present) {
  area_.features_.follow_host_bit(vertex, vertices_[vertex].traits.host, traits.host);
  vertices_.set_traits(vertex, traits, present);
  recount_features(vertex);
}

}  // namespace weir::spf
