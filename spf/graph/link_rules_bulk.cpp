// Settles, in parallel, the vertices that a very large batch has put off. Each pair is then looked at once, though
// both its ends have come in the batch.
#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>

#include "base/stagger.hpp"
#include "spf/graph/area.hpp"

namespace weir::spf {
namespace {

/// Threads scan each other's arcs for their far ends, which share a word with `live`. So they write only costs, and
/// leave the rest to one thread afterwards.
class Sweeper {
 public:
  Sweeper(const Area& area, Graph& graph) : graph_(graph), singles_(area) {}

  void sweep(std::size_t first, std::size_t last) {
    due_.clear();
    for (std::size_t number = first; number < last; ++number) {
      if (graph_.is_put_off(VertexId(number))) due_.push_back(VertexId(number));
    }
    stagger(
        due_, [&](VertexId vertex) { prefetch_span(graph_.arcs(vertex)); },
        [&](VertexId vertex) { add_pairs(vertex); });
    settle_group();
  }

  const BitSet<ArcId>& newly_live() const { return newly_live_; }
  std::span<const Pair> others() const { return others_; }

 private:
  void add_pairs(VertexId from) {
    for (const Arc& arc : graph_.arcs(from)) {
      // Of two ends that both have the pair, the lower takes it. Which that is cannot be predicted, so no branch.
      const unsigned left_to_far = static_cast<unsigned>(arc.to < from) & static_cast<unsigned>(arc.rests()) &
                                   static_cast<unsigned>(graph_.is_put_off(arc.to));
      group_[grouped_].near = from;
      group_[grouped_].far = arc.to;
      grouped_ += 1 - left_to_far;
      if (grouped_ == group_.size()) settle_group();
    }
  }

  void settle_group() {
    singles_.sort(std::span(group_).first(std::exchange(grouped_, 0)));
    others_.insert(others_.end(), singles_.others().begin(), singles_.others().end());
    for (const SingleLinks::Settled& own : singles_.settled()) {
      if (own.pair.far < own.pair.near && graph_.is_put_off(own.pair.far)) continue;
      const Costs out = graph_.arc(own.out).cost.forced(own.shut_down);
      const Costs back = graph_.arc(own.back).cost.forced(own.shut_down);
      graph_.overwrite_costs(own.out, out, back);
      graph_.overwrite_costs(own.back, back, out);
      for (const ArcId id : {own.out, own.back}) {
        if (!graph_.arc(id).live) newly_live_.insert(id);
      }
    }
  }

  Graph& graph_;
  SingleLinks singles_;
  std::vector<VertexId> due_;
  std::array<Pair, SingleLinks::kGroup> group_;
  std::size_t grouped_ = 0;
  BitSet<ArcId> newly_live_;
  std::vector<Pair> others_;
};

}  // namespace

bool LinkRules::settle_put_off(Graph& graph) {
  if (!graph.has_put_off()) return false;
  tbb::enumerable_thread_specific<Sweeper> sweepers([&] { return Sweeper(area_, graph); });
  tbb::parallel_for(tbb::blocked_range<std::size_t>(0, graph.size(), 4096),
                    [&](const auto& range) { sweepers.local().sweep(range.begin(), range.end()); });
  for (const Sweeper& sweeper : sweepers) {
    sweeper.newly_live().for_each([&](ArcId id) { graph.set_live(id); });
    for (const Pair& pair : sweeper.others()) graph.add_pair(pair);
  }
  graph.forget_put_off();
  settle(graph);
  return true;
}

}  // namespace weir::spf
