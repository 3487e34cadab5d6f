#include "spf/tree/lane_labels.hpp"

namespace weir::spf {

template <typename Word>
void LaneLabels::give_to_trees(const Lanes<Word>& lanes, std::span<const FirstSteps> steps,
                               std::span<Tree* const> trees) {
  const auto mask_count = [](const FirstSteps& of_root) { return std::size_t{1} << of_root.routers.size(); };
  std::size_t all_masks = 0;
  for (const FirstSteps& of_root : steps) all_masks += mask_count(of_root);
  std::vector<HopSet> sets(all_masks);
  std::vector<LaneLabels> made;
  made.reserve(trees.size());
  for (std::size_t lane = 0, first_mask = 0; lane < trees.size(); first_mask += mask_count(steps[lane++])) {
    made.push_back({*trees[lane], steps[lane], std::span(sets).subspan(first_mask, mask_count(steps[lane]))});
    std::ranges::copy_if(steps[lane].networks, std::back_inserter(made.back().attached_),
                         [&](const FirstSteps::Step& step) { return lanes.row(step.to).words[lane] == step.cost; });
  }

  // Each block of rows is fetched once, and stays in the cache while every lane reads it.
  std::array<LaneRow<Word>, 128> block;
  const auto vertices = static_cast<std::uint32_t>(trees.front()->graph_.size());
  for (std::uint32_t first = 0; first < vertices; first += block.size()) {
    const std::uint32_t count = std::min<std::uint32_t>(block.size(), vertices - first);
    for (std::uint32_t at = 0; at < count; ++at) block[at] = lanes.row(VertexId{first + at});
    for (std::size_t lane = 0; lane < made.size(); ++lane)
      made[lane].add_block<Word>({block.data(), count}, lane, first);
  }
  for (LaneLabels& labels : made) labels.finish();
}

template <typename Word>
void LaneLabels::add_block(std::span<const LaneRow<Word>> rows, std::size_t lane, std::uint32_t first_vertex) {
  PackedLabel* const labels = packed_.data() + first_vertex;
  const HopSet* const sets = sets_.data();
  for (std::uint32_t at = 0; at < rows.size(); ++at) {
    const Word distance = rows[at].words[lane];
    const Word mask = rows[at].words[LaneRow<Word>::kHalf + lane];
    if (distance == LaneRow<Word>::kFar) continue;
    const HopSet hops = sets[mask] != HopSet::empty ? sets[mask] : set_of(mask);
    if (distance < PackedLabel::kUnreached && raw(hops) >> PackedLabel::kHopBits == 0) [[likely]] {
      labels[at] = {distance, hops};
    } else {
      too_wide_.emplace_back(VertexId{first_vertex + at}, Label(distance, hops));
    }
  }
}

HopSet LaneLabels::set_of(std::uint32_t mask) {
  if (mask == 0 || sets_[mask] != HopSet::empty) return sets_[mask];
  if (std::has_single_bit(mask)) return sets_[mask] = hops_to(steps_.routers[std::countr_zero(mask)]);
  std::array<HopSet, FirstSteps::kMaxRouters> parts{};
  std::size_t count = 0;
  for (std::uint32_t rest = mask; rest != 0; rest &= rest - 1) parts.at(count++) = set_of(rest & -rest);
  return sets_[mask] = tree_.sets_.unite(std::span(parts).first(count));
}

/// The next hops of the first steps to a router, if those are shortest paths to it.
HopSet LaneLabels::hops_to(const FirstSteps::Step& router) {
  std::vector<NextHop>& hops = tree_.hops_;
  hops.clear();
  tree_.first_hops_.over_links(router.to, router.cost, hops);
  for (const FirstSteps::Step& network : attached_) {
    if (network.cost <= router.cost)
      tree_.first_hops_.over_network(network.to, network.cost, router.to, router.cost - network.cost, hops);
  }
  return tree_.sets_.intern(hops);
}

void LaneLabels::finish() {
  Labels labels(std::move(packed_));
  for (const auto& [vertex, label] : too_wide_) labels.set(vertex, label);
  labels.set(steps_.root, {0, HopSet::direct});
  for (const FirstSteps::Step& network : attached_)
    labels.set(network.to, {network.cost, tree_.sets_.unite(labels[network.to].hops(), HopSet::direct)});
  tree_.adopt(std::move(labels));
}

template void LaneLabels::give_to_trees(const Lanes<std::uint16_t>&, std::span<const FirstSteps>,
                                        std::span<Tree* const>);
template void LaneLabels::give_to_trees(const Lanes<std::uint32_t>&, std::span<const FirstSteps>,
                                        std::span<Tree* const>);

}  // namespace weir::spf
