#include "spf/tree/lanes.hpp"

namespace weir::spf {
namespace {

/// Keeps the cheapest step to each vertex.
void drop_dearer_steps(std::vector<FirstSteps::Step>& steps) {
  std::ranges::sort(steps, {}, [](const FirstSteps::Step& step) { return join_words(raw(step.to), step.cost); });
  steps.erase(std::unique(steps.begin(), steps.end(), [](auto one, auto other) { return one.to == other.to; }),
              steps.end());
}

}  // namespace

void FirstSteps::load(const Graph& graph, VertexId from, Metrics view) {
  root = from;
  networks.clear();
  routers.clear();
  has_zero_cost = false;
  for (const Arc& arc : graph.arcs(root)) {
    if (!arc.live || arc.to == root) continue;
    (arc.to_network ? networks : routers).push_back({arc.to, arc.cost[view]});
    has_zero_cost |= arc.cost[view] == 0;
  }
  drop_dearer_steps(networks);
  for (const Step& network : networks) {
    for (const Arc& arc : graph.arcs(network.to)) {
      if (arc.live && arc.to != root) routers.push_back({arc.to, network.cost + arc.cost[view]});
    }
  }
  drop_dearer_steps(routers);
}

template <typename Word>
LaneOutcome Lanes<Word>::run(std::span<const FirstSteps> roots, bool with_hops) {
  if (rows_.empty()) {
    std::size_t bytes = (graph_.size() + 1) * sizeof(Row);
    memory_.grow(bytes);
    void* start = memory_.data();
    rows_ = {static_cast<Row*>(std::align(alignof(Row), sizeof(Row), start, bytes)), graph_.size()};
  }
  Row unreached{};
  std::fill_n(unreached.words.begin(), capacity(with_hops), Row::kFar);
  std::ranges::fill(rows_, unreached);
  marks_.assign(graph_.size(), 0);
  for (std::size_t lane = 0; lane < roots.size(); ++lane) {
    if (!start_lane(lane, roots[lane], with_hops)) return LaneOutcome::overflow;
  }

  // Reading an arc for all the lanes takes about as long as Dijkstra's algorithm takes to read it for one root.
  const std::uint64_t budget = 2 * capacity(with_hops) * graph_.arc_count();
  if (!settle_lanes(LaneWork<Word>{contraction_, rows_, marks_, with_hops, budget}))
    return LaneOutcome::too_many_sweeps;
  for (std::size_t lane = 0; lane < roots.size(); ++lane) {
    Row& own = rows_[contraction_.position_of(roots[lane].root)];
    own.words[lane] = 0;
    if (with_hops) own.words[Row::kHalf + lane] = 0;
  }
  return has_hidden_path(roots.size()) ? LaneOutcome::overflow : LaneOutcome::done;
}

template <typename Word>
bool Lanes<Word>::start_lane(std::size_t lane, const FirstSteps& steps, bool with_hops) {
  const auto start = [&](const FirstSteps::Step& step, std::uint32_t mask) {
    const Contraction::Position position = contraction_.position_of(step.to);
    marks_[position] = 1;
    // A shut link at the root is no overflow unless it is the only way, which has_hidden_path() cannot see if the root
    // carries no transit.
    if (step.cost >= Row::kFar) return graph_.transits(steps.root);
    rows_[position].words[lane] = static_cast<Word>(step.cost);
    if (with_hops) rows_[position].words[Row::kHalf + lane] = static_cast<Word>(mask);
    return true;
  };
  bool fits = true;
  for (const FirstSteps::Step& network : steps.networks) fits &= start(network, 0);
  for (std::size_t at = 0; at < steps.routers.size(); ++at) fits &= start(steps.routers[at], with_hops ? 1U << at : 0);
  return fits;
}

/// A path that saturation has hidden leaves the reached vertices somewhere. So there is one exactly if an arc leads
/// from a reached vertex to one that seems unreached.
template <typename Word>
bool Lanes<Word>::has_hidden_path(std::size_t lanes) const {
  const auto has_far_lane = [lanes](const Row& row) {
    Word farthest = 0;
    for (std::size_t lane = 0; lane < lanes; ++lane) farthest = std::max(farthest, row.words[lane]);
    return farthest == Row::kFar;
  };
  if (std::ranges::none_of(rows_, has_far_lane)) return false;
  for (std::uint32_t number = 0; number < graph_.size(); ++number) {
    const Row& own = row(VertexId{number});
    if (!has_far_lane(own)) continue;
    for (const Arc& arc : graph_.arcs(VertexId{number})) {
      if (!arc.live || !graph_.transits(arc.to)) continue;
      const Row& theirs = row(arc.to);
      unsigned hidden = 0;
      for (std::size_t lane = 0; lane < lanes; ++lane)
        hidden |= static_cast<unsigned>(own.words[lane] == Row::kFar) & (theirs.words[lane] != Row::kFar ? 1 : 0);
      if (hidden != 0) return true;
    }
  }
  return false;
}

template class Lanes<std::uint16_t>;
template class Lanes<std::uint32_t>;

}  // namespace weir::spf
