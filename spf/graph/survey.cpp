#include "spf/graph/survey.hpp"

#include "base/disjoint_sets.hpp"
#include "spf/graph/area.hpp"

namespace weir::spf {

Survey::Survey(const Area& area) {
  const Graph& graph = area.graph();
  const auto size = static_cast<std::uint32_t>(graph.size());
  DisjointSets joined(size);
  for (std::uint32_t number = 0; number < size; ++number) {
    const VertexId vertex{number};
    for (const Arc& arc : graph.arcs(vertex)) {
      // A link outside the chosen topology is not live, but LSAs are still flooded over it.
      bool two_way = arc.live;
      if (!two_way) graph.for_each_arc(arc.to, vertex, [&](ArcId /*back*/) { two_way = true; });
      if (!two_way) loose_ends_.push_back({vertex, arc.to});
      if (two_way && arc.to < vertex) joined.unite(number, raw(arc.to));
    }
  }
  parts_.resize(size);
  for (std::uint32_t number = 0; number < size; ++number) {
    const std::uint32_t leader = joined.leader(number);
    parts_[number] = leader == number ? static_cast<std::uint32_t>(router_counts_.size()) : parts_[leader];
    if (leader == number) router_counts_.push_back(0);
    router_counts_[parts_[number]] += area.is_router(VertexId{number}) ? 1 : 0;
  }
  std::erase_if(loose_ends_, [&](const LooseEnd& end) { return part_of(end.from) == part_of(end.to); });
}

std::shared_ptr<const Survey> SurveyCache::get(const Area& area, std::uint64_t version) {
  const std::lock_guard lock(mutex_);
  if (!survey_ || version_ != version) survey_ = std::make_shared<const Survey>(area);
  version_ = version;
  return survey_;
}

}  // namespace weir::spf
