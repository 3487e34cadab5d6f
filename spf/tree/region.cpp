#include "spf/tree/region.hpp"

#include "base/stagger.hpp"
#include "spf/tree/bucket_queue.hpp"
#include "spf/tree/candidates.hpp"

namespace weir::spf {
namespace {

class RegionFinder {
 public:
  RegionFinder(const Graph& graph, const Tree& tree, Metrics view) : graph_(graph), tree_(tree), view_(view) {}

  std::optional<BitSet<VertexId>> run() {
    stagger(
        graph_.changes(),
        [&](const ArcChange& change) {
          tree_.prefetch_label(change.from);
          tree_.prefetch_label(change.to);
          graph_.prefetch_extent(change.from);
          graph_.prefetch_extent(change.to);
        },
        [&](const ArcChange& change) { prefetch_first_arcs(graph_, change.from); },
        [&](const ArcChange& change) { start_from(change); });
    if (!add_descendants() || !add_improved()) return std::nullopt;
    return std::move(region_);
  }

 private:
  /// Recomputing a vertex of the region costs about four times what it does in a full run.
  static constexpr std::size_t kLargestShare = 5;
  /// In a smaller graph, the sample would cost too much of a full run.
  static constexpr std::size_t kFewestToSample = 1 << 17;

  Cost distance(VertexId vertex) const { return tree_.label(vertex).distance(); }

  void add(VertexId vertex) {
    if (vertex == tree_.root() || region_.contains(vertex)) return;
    region_.insert(vertex);
    next_level_.push_back(vertex);
  }

  void start_from(const ArcChange& change) {
    if (!tree_.label(change.from).reached()) return;
    const Cost from = distance(change.from);
    const Cost to = distance(change.to);
    if (change.was_live && from + change.old_cost[view_] == to) add(change.to);
    const auto cost = from <= to ? graph_.cost(change.from, change.to, view_) : std::nullopt;
    if (cost && from + *cost == to) add(change.to);
    if (cost && from + *cost < to) improvements_.emplace_back(from + *cost, change.to);
  }

  /// Calls visit(VertexId) for each, after prefetching its arcs and its neighbours' labels. Returns false once the
  /// region has grown too large.
  template <typename Visit>
  bool scan(std::span<const VertexId> vertices, Visit visit) {
    constexpr std::size_t kSlice = 1024;
    for (std::size_t start = 0; start < vertices.size() && budget_ >= 0; start += kSlice) {
      stagger(
          vertices.subspan(start, std::min(kSlice, vertices.size() - start)),
          [&](VertexId vertex) { graph_.prefetch_extent(vertex); },
          [&](VertexId vertex) { prefetch_first_arcs(graph_, vertex); },
          [&](VertexId vertex) {
            for (const Arc& arc : graph_.arcs(vertex)) tree_.prefetch_label(arc.to);
          },
          [&](VertexId vertex) {
            budget_ -= graph_.extent(vertex).degree + 1;
            visit(vertex);
          });
    }
    return budget_ >= 0;
  }

  /// Estimates whether the region will outgrow its budget, which is far cheaper than finding that out. It follows a
  /// shortest path from each of a sample of vertices towards the root, and counts the paths that meet the region so
  /// far. In a deep tree the paths are too long, and it returns false.
  bool is_likely_too_large() const {
    constexpr std::size_t kSample = 64, kLongestPath = 100;
    std::size_t arcs = 0;
    std::size_t inside = 0;
    for (std::size_t at = 0; at < kSample; ++at) {
      auto vertex = static_cast<VertexId>(at * graph_.size() / kSample);
      for (std::size_t steps = 0; vertex != tree_.root() && !region_.contains(vertex); vertex = parent_of(vertex)) {
        arcs += graph_.extent(vertex).degree;
        if (++steps > kLongestPath || arcs > graph_.arc_count() / 4) return false;
      }
      inside += vertex != tree_.root() ? 1 : 0;
    }
    return inside * kLargestShare > kSample;
  }

  /// Returns the root for a vertex that has no parent.
  VertexId parent_of(VertexId vertex) const {
    for (const Arc& arc : graph_.arcs(vertex)) {
      if (arc.live && distance(arc.to) + arc.back[view_] == distance(vertex)) return arc.to;
    }
    return tree_.root();
  }

  /// Case 1, breadth first.
  bool add_descendants() {
    const auto add_children = [&](VertexId parent) {
      const Cost from = distance(parent);
      for (const Arc& arc : graph_.arcs(parent)) {
        if (from + arc.cost[view_] == distance(arc.to) && arc.live) add(arc.to);
      }
    };
    if (graph_.size() >= kFewestToSample && is_likely_too_large()) return false;
    for (std::vector<VertexId> level; !next_level_.empty(); level.clear()) {
      level.swap(next_level_);
      if (!scan(level, add_children)) return false;
    }
    return true;
  }

  /// Case 2.
  bool add_improved() {
    if (improvements_.empty()) return true;
    std::ranges::sort(improvements_);
    BucketQueue<std::uint32_t> queue;
    BitSet<VertexId> scanned;
    std::vector<std::uint32_t> bucket;
    std::vector<VertexId> reached;
    Cost radius = 0;
    const auto relax_arcs = [&](VertexId vertex) {
      for (const Arc& arc : graph_.arcs(vertex)) {
        if (radius + arc.cost[view_] > distance(arc.to) || !arc.live || scanned.contains(arc.to)) continue;
        queue.push(radius + arc.cost[view_], raw(VertexId{arc.to}));
        graph_.prefetch_extent(arc.to);
      }
    };
    for (auto next = improvements_.begin(); next != improvements_.end() || !queue.empty(); bucket.clear()) {
      radius = std::min(queue.empty() ? UINT64_MAX : queue.nearest(radius),
                        next != improvements_.end() ? next->first : UINT64_MAX);
      for (; next != improvements_.end() && next->first == radius; ++next) bucket.push_back(raw(next->second));
      queue.pop(radius, bucket);
      reached.clear();
      for (const std::uint32_t number : bucket) {
        const VertexId vertex{number};
        if (vertex == tree_.root() || scanned.contains(vertex)) continue;
        scanned.insert(vertex);
        region_.insert(vertex);
        reached.push_back(vertex);
      }
      if (!scan(reached, relax_arcs)) return false;
    }
    return true;
  }

  const Graph& graph_;
  const Tree& tree_;
  Metrics view_;
  /// The number of arcs and vertices that may still be scanned.
  std::int64_t budget_ = static_cast<std::int64_t>(
      std::max((graph_.arc_count() + graph_.size()) / kLargestShare, Thresholds().max_small_run_arcs));
  BitSet<VertexId> region_;
  /// The vertices of the region whose children have not been added yet.
  std::vector<VertexId> next_level_;
  /// The far ends of the changed arcs that give a shorter path, each with that path's cost.
  std::vector<std::pair<Cost, VertexId>> improvements_;
};

}  // namespace

std::optional<BitSet<VertexId>> find_changed_region(const Graph& graph, const Tree& tree, Metrics view) {
  return RegionFinder(graph, tree, view).run();
}

}  // namespace weir::spf
