// Some of a domain's changes, digested so that a storm of shutdowns can be applied without reading an LSA.
//
// A shutdown is an Extended Link LSA and a Router-LSA in which only a metric has changed. Neither adds or removes an
// arc. Reducing them to small edits needs no graph, so any number of threads can do that as the changes leave the
// store, while the LSAs are in the cache and the domain is busy with earlier changes.
#pragma once

#include "lsdb/feed.hpp"
#include "spf/graph/graph.hpp"

namespace weir::spf {

/// A new instance of a Router-LSA, in which nothing but metrics has changed. There is one edit for each such metric,
/// and one for a plain refresh.
struct MetricEdit {
  static constexpr std::uint16_t kNoLink = UINT16_MAX;

  /// Null in all but the LSA's first edit.
  const lsdb::Record* before;
  const lsdb::Record* after;
  /// The editor replaces the router by its vertex.
  union {
    RouterId router;
    VertexId vertex;
  };
  MetricChange change;

  bool changes_metric() const { return change.position != kNoLink; }
};

struct NoteEdit {
  LinkNote note;
  /// The editor replaces the router by its vertex.
  union {
    RouterId router;
    VertexId vertex;
  };
  bool add;
};

/// The edits of one area that leave the shape of its graph alone.
struct LinkEdits {
  std::vector<MetricEdit> metrics;
  std::vector<NoteEdit> notes;
  /// How many of `metrics` are plain refreshes.
  std::size_t refreshes = 0;

  std::size_t changed_links() const { return metrics.size() - refreshes + notes.size(); }
};

/// If only metrics have changed in a Router-LSA, appends its edits and returns true. `scratch` is only that.
bool add_metric_edits(const Describer& describer, const lsdb::Change& change, std::vector<MetricChange>& scratch,
                      std::vector<MetricEdit>& edits);

/// Starts to fetch both instances in full. Their headers, which give the lengths, are in the cache since the feed read
/// them.
inline void prefetch_lsas(const lsdb::Change& change) {
  if (change.before != nullptr) prefetch_span(change.before->lsa().bytes);
  if (change.after != nullptr) prefetch_span(change.after->lsa().bytes);
}

class ChangeSet {
 public:
  /// No LSA may change twice in the sets of one generation.
  ChangeSet(std::vector<lsdb::Change> changes, std::uint64_t generation_number)
      : generation(generation_number), changes_(std::move(changes)), general_count_(changes_.size()) {}

  /// Turns the changes that allow it into link edits. It pays for a few dozen changes or more.
  void digest(const Describer& describer);

  std::span<const lsdb::Change> all() const { return changes_; }
  /// The changes that are not among the link edits.
  std::span<const lsdb::Change> general() const { return all().first(general_count_); }
  const std::vector<std::pair<AreaId, LinkEdits>>& link_edits() const { return link_edits_; }

  std::uint64_t generation;

 private:
  LinkEdits& edits_of(AreaId area);

  std::vector<lsdb::Change> changes_;
  std::size_t general_count_;
  /// In order of area.
  std::vector<std::pair<AreaId, LinkEdits>> link_edits_;
};

}  // namespace weir::spf
