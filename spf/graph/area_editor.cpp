#include "spf/graph/area_editor.hpp"

#include "base/stagger.hpp"

namespace weir::spf {

void AreaEditor::begin_batch() {
  graph_.begin_batch(area_.context().thresholds.min_journal_limit);
  vertices_.begin_batch();
}

bool AreaEditor::add_if_only_metrics(const lsdb::Change& change) {
  const auto first = static_cast<std::uint32_t>(metric_changes_.size());
  if (change.before == nullptr || change.after == nullptr ||
      !describer_.metric_changes(change.before->lsa(), change.after->lsa(), metric_changes_)) {
    return false;
  }
  metric_updates_.push_back({change, change.after->lsa().advertising_router(), VertexId{}, first,
                             static_cast<std::uint32_t>(metric_changes_.size())});
  return true;
}

void AreaEditor::as_wide_claims_changed(RouterId router) {
  if (const auto vertex = area_.find_router(router)) recount_features(*vertex);
}

void AreaEditor::run_round() {
  // Step 1: record the new LSAs. Metric updates go first, since the feed may go on to report that the same LSA has aged
  // out.
  take_metric_updates();
  take_queued_changes();
  vertices_.resize(graph_.size());

  // Step 2: read the links of each dirty vertex again. That picks up its metrics too, so its metric update is dropped.
  const std::span<const VertexId> dirty = vertices_.dirty_vertices();
  if (!dirty.empty()) {
    std::erase_if(metric_updates_, [&](const MetricUpdate& update) { return vertices_[update.vertex].dirty; });
  }
  stagger(
      dirty, [&](VertexId vertex) { graph_.prefetch_vertex(vertex); }, [&](VertexId vertex) { reread_vertex(vertex); });
  const auto new_arcs = graph_.connect();
  for (const VertexId vertex : dirty) {
    graph_.set_transit(vertex, area_.features_.allows_transit(vertices_[vertex].traits));
  }

  // Step 3: every arc is now in its place, so write the shutdown flags and the changed metrics.
  note_editor_.apply_queued();
  for (const MetricUpdate& update : metric_updates_) {
    for (const auto [position, metric] : std::span(metric_changes_).subspan(update.first, update.end - update.first)) {
      graph_.change_metric(update.vertex, position, metric);
    }
  }
  note_editor_.refresh_arcs(new_arcs);

  // Step 4: apply the two-way check and the shutdown rules between each two vertices that the steps above touched.
  area_.features_.note_two_part_inputs(area_.rules_.resolve_dirty_pairs(graph_));

  queued_.clear();
  metric_updates_.clear();
  metric_changes_.clear();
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

void AreaEditor::take_metric_updates() {
  stagger(
      metric_updates_, [&](const MetricUpdate& update) { graph_.prefetch_key(VertexKey::of(update.router)); },
      [&](MetricUpdate& update) { update.vertex = intern_and_prefetch(VertexKey::of(update.router)); },
      [&](const MetricUpdate& update) {
        if (update.first != update.end) {
          graph_.prefetch_link(graph_.arc_at(update.vertex, metric_changes_[update.first].position));
        }
        vertices_.replace_source_with_new_metrics(update.vertex, update.change);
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
