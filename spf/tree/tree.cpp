#include "spf/tree/tree.hpp"

#include <stdexcept>

#include "base/sort_unique.hpp"
#include "spf/tree/region.hpp"

namespace weir::spf {

Tree::Run Tree::update(bool list_moves) {
  moved_.clear();
  if (std::exchange(has_adopted_, false)) return Run::shared;
  const bool is_first = labels_.size() == 0;
  labels_.grow_to(graph_.size());
  if (!is_first && !graph_.journal_overflowed()) {
    if (graph_.changes().empty()) return Run::none;
    const bool repaired = repair() || repair_region();
    clear_and_trim(old_labels_);
    if (repaired) return Run::repair;
  }
  const std::vector<Label> before = list_moves ? labels_.to_vector() : std::vector<Label>();
  run_in_full();
  for (std::uint32_t vertex = 0; vertex < before.size(); ++vertex) {
    if (labels_[VertexId{vertex}] != before[vertex]) moved_.push_back(VertexId{vertex});
  }
  if (keeps_packed_) labels_.pack();
  return Run::full;
}

bool Tree::is_due_a_full_run() const {
  // Each arc is in many of the paths, so a change to one in a hundred moves a good part of the tree.
  constexpr std::size_t kArcsForEachChange = 100, kFewChanges = 64;
  return labels_.size() == 0 || graph_.journal_overflowed() ||
         graph_.changes().size() > graph_.arc_count() / kArcsForEachChange + kFewChanges;
}

void Tree::keep_packed() {
  if (!std::exchange(keeps_packed_, true)) labels_.pack();
}

void Tree::adopt(Labels labels) {
  labels_ = std::move(labels);
  has_adopted_ = true;
}

void Tree::run_in_full() {
  std::ranges::fill(labels_.wide(), Label());
  const std::size_t arcs = graph_.arc_count();
  // In a graph with few links and no hubs, few vertices share a distance. The large run then has less to prefetch, and
  // wins only at a greater size.
  const bool sparse = arcs <= 4 * graph_.size() && graph_.hub_arc_count() == 0;
  if (arcs <= thresholds_.max_small_run_arcs * (sparse ? 4 : 1)) return run_small();
  run_large();
}

bool Tree::repair_region() {
  // A small graph's full run takes less time than finding the region would.
  if (graph_.arc_count() <= thresholds_.max_small_run_arcs) return false;
  const std::optional<BitSet<VertexId>> region = find_changed_region(graph_, *this, view_);
  if (!region) return false;
  old_labels_.clear();
  BigVector<Label, VertexId>& labels = labels_.wide();
  region->for_each([&](VertexId vertex) { old_labels_.push_back({vertex, std::exchange(labels[vertex], Label())}); });
  run_large_in_region();
  for (const auto& [vertex, old] : old_labels_) {
    if (labels[vertex] != old) moved_.push_back(vertex);
  }
  if (keeps_packed_) labels_.pack();
  return true;
}

HopSet Tree::gather_hops(VertexId vertex, Cost distance, HopSet start) {
  parent_sets_.assign(1, start);
  attached_parents_.clear();
  for (const Arc& arc : graph_.arcs(vertex)) {
    const Label parent = labels_[arc.to];
    if (parent.distance() + arc.back[view_] != distance || !arc.live || !passes_through(arc.to)) continue;
    if (sets_.has_direct(parent.hops())) {
      attached_parents_.push_back(arc.to);
    } else if (parent.hops() != parent_sets_.back()) {
      parent_sets_.push_back(parent.hops());
    }
  }
  // Parallel arcs name one parent many times.
  sort_unique(attached_parents_);
  for (const VertexId parent : attached_parents_) parent_sets_.push_back(hops_from_attached(parent, vertex, distance));
  return sets_.unite(parent_sets_);
}

// RFC 2328 §16.1.1: the parent is the root, or a network that the root is attached to. Such a parent has no next hop to
// pass on, so the link to the vertex makes one.
HopSet Tree::hops_from_attached(VertexId parent, VertexId vertex, Cost distance) {
  if (graph_.extent(vertex).network) return HopSet::direct;
  const Label attached = labels_[parent];
  hops_ = *sets_.hops(attached.hops());
  if (parent == root_) {
    first_hops_.over_links(vertex, distance, hops_);
  } else {
    first_hops_.over_network(parent, attached.distance(), vertex, distance - attached.distance(), hops_);
  }
  return sets_.intern(hops_);
}

void Tree::throw_overflow() { throw std::overflow_error("a path costs more than 2^40"); }

}  // namespace weir::spf
