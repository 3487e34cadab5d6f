// Applies changes of LSAs to one area.
#pragma once

#include <vector>

#include "lsdb/feed.hpp"
#include "spf/graph/area.hpp"
#include "spf/graph/change_set.hpp"
#include "spf/graph/note_editor.hpp"

namespace weir::spf {

/// The changes in one round: enough to keep the memory system busy, and few enough that what they touch stays in the
/// cache.
constexpr std::size_t kRoundSize = 256;

/// A batch is begin_batch(), any number of rounds, and end_batch(). A round is some calls that queue work, and then
/// run_round().
///
/// In a large area nearly every access misses the cache, so applying one LSA at a time would mostly wait for memory.
/// A round instead takes all its LSAs through one step before the next, and each step's loop prefetches for the items
/// ahead. The editor holds only the work of the round in progress, and all lasting state is in the Area.
class AreaEditor {
 public:
  explicit AreaEditor(Area& area)
      : area_(area),
        describer_(area.context().describer),
        graph_(area.graph_),
        vertices_(area.vertices_),
        note_editor_(describer_, graph_, area.notes_, vertices_) {}

  const Area& area() const { return area_; }

  void begin_batch();
  void run_round();
  void end_batch();

  void add(Role role, const lsdb::Change& change) {
    // The fields are written in place, since copying a struct that has just been built stalls on its stores.
    QueuedChange& queued = queued_.emplace_back();
    queued.change = change;
    queued.key = describer_.vertex(change.record().lsa());
    queued.role = role;
  }
  /// Queues a Router-LSA in which only the metrics of links have changed, which is far cheaper than add(). Returns
  /// false, and queues nothing, for any other change.
  bool add_if_only_metrics(const lsdb::Change& change) {
    return add_metric_edits(describer_, change, metric_changes_, metric_edits_);
  }
  /// Applies these edits in order, between two rounds. Different areas' editors may do this at once.
  void apply(std::span<const LinkEdits* const> parts);

  // These three make the edits of an Alteration, which come from no LSA.
  void alter_links(VertexId vertex, std::span<const Link> links) { graph_.declare(vertex, links); }
  void alter_note(VertexId router, const LinkNote& note, bool add) { note_editor_.queue(router, note, add); }
  void alter_traits(VertexId router, RouterTraits traits, bool present) { set_traits(router, traits, present); }

  /// Finds or adds the vertex that an advert hangs on.
  VertexId intern(const VertexKey& key) { return graph_.intern(key); }
  /// Call this when a router's stub networks change, since they help to pair its parallel OSPFv2 links.
  void subnets_changed(VertexId router) {
    if (area_.rules().has_parallel_links(router)) note_editor_.mark_dirty(router);
  }
  /// Call this when the router's entry in DomainContext::two_part_claims has changed.
  void as_wide_claims_changed(RouterId router);

 private:
  struct QueuedChange {
    lsdb::Change change;
    VertexKey key;
    Role role;
    /// The round looks this up from `key`.
    VertexId vertex;
  };

  VertexId intern_and_prefetch(const VertexKey& key);
  void apply_in_rounds(const LinkEdits& edits);
  void take_metric_edits();
  void take_queued_changes();
  void apply(const QueuedChange& queued);
  void reread_vertex(VertexId vertex);
  void set_traits(VertexId vertex, RouterTraits traits, bool present);
  void recount_features(VertexId vertex) { area_.features_.recount(vertex, graph_, vertices_, area_.context()); }

  Area& area_;
  const Describer& describer_;
  Graph& graph_;
  VertexTable& vertices_;
  NoteEditor note_editor_;

  std::vector<QueuedChange> queued_;
  std::vector<MetricEdit> metric_edits_;
  /// Scratch for one LSA's changed metrics, and for the links of the vertex that is being read.
  std::vector<MetricChange> metric_changes_;
  std::vector<Link> links_;
};

}  // namespace weir::spf
