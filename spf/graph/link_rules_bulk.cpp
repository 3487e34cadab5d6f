// Resolves, in parallel, the pairs of the vertices that a very large batch has deferred. While a database loads, both
// ends of most links arrive in the same batch. Resolving after each round would visit such a pair twice, and the first
// visit would only find that the far end is missing.
#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>

#include "base/stagger.hpp"
#include "spf/graph/area.hpp"

namespace weir::spf {
namespace {

/// One thread's share of the work. Threads read the `to` field of each other's arcs, which shares a word with `live`.
/// So they write only costs, and collect the arcs to make live and the harder pairs for one thread to finish.
class BulkResolver {
 public:
  BulkResolver(const Area& area, Graph& graph) : graph_(graph), singles_(area) {}

  void resolve_range(std::size_t first, std::size_t last) {
    vertices_.clear();
    for (std::size_t number = first; number < last; ++number) {
      if (graph_.is_deferred(VertexId(number))) vertices_.push_back(VertexId(number));
    }
    stagger(
        vertices_, [&](VertexId vertex) { prefetch_span(graph_.arcs(vertex)); },
        [&](VertexId vertex) { add_pairs(vertex); });
    resolve_group();
  }

  const BitSet<ArcId>& newly_live() const { return newly_live_; }
  std::span<const DirtyPair> others() const { return others_; }

 private:
  void add_pairs(VertexId from) {
    for (const Arc& arc : graph_.arcs(from)) {
      // If both ends are deferred, the pair is left to the lower-numbered one. An arc that is not idle is checked here
      // all the same, since the far end may no longer list the link. A branch would be mispredicted, so the pair is
      // always written, and the count decides whether it stays.
      const unsigned left_to_far = static_cast<unsigned>(arc.to < from) & static_cast<unsigned>(arc.is_idle()) &
                                   static_cast<unsigned>(graph_.is_deferred(arc.to));
      group_[grouped_].near = from;
      group_[grouped_].far = arc.to;
      grouped_ += 1 - left_to_far;
      if (grouped_ == group_.size()) resolve_group();
    }
  }

  void resolve_group() {
    singles_.classify(std::span(group_).first(std::exchange(grouped_, 0)));
    others_.insert(others_.end(), singles_.others().begin(), singles_.others().end());
    for (const SingleLinks::Resolved& link : singles_.resolved()) {
      // Only one thread may write a link's costs: the one that has its lower deferred end.
      if (link.pair.far < link.pair.near && graph_.is_deferred(link.pair.far)) continue;
      const Costs out = graph_.arc(link.out).cost.forced(link.shut_down);
      const Costs back = graph_.arc(link.back).cost.forced(link.shut_down);
      graph_.overwrite_costs(link.out, out, back);
      graph_.overwrite_costs(link.back, back, out);
      for (const ArcId id : {link.out, link.back}) {
        if (!graph_.arc(id).live) newly_live_.insert(id);
      }
    }
  }

  Graph& graph_;
  SingleLinks singles_;
  std::vector<VertexId> vertices_;
  std::array<DirtyPair, SingleLinks::kGroup> group_;
  std::size_t grouped_ = 0;
  BitSet<ArcId> newly_live_;
  std::vector<DirtyPair> others_;
};

}  // namespace

bool LinkRules::resolve_deferred(Graph& graph) {
  if (!graph.has_deferred()) return false;
  tbb::enumerable_thread_specific<BulkResolver> resolvers([&] { return BulkResolver(area_, graph); });
  tbb::parallel_for(tbb::blocked_range<std::size_t>(0, graph.size(), 4096),
                    [&](const auto& range) { resolvers.local().resolve_range(range.begin(), range.end()); });
  for (const BulkResolver& resolver : resolvers) {
    resolver.newly_live().for_each([&](ArcId id) { graph.set_live(id); });
    for (const DirtyPair& pair : resolver.others()) graph.mark_pair_dirty(pair);
  }
  graph.clear_deferred();
  resolve_dirty_pairs(graph);
  return true;
}

}  // namespace weir::spf
