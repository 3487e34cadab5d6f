#include "analysis/drain/short_walks.hpp"

#include <bit>

#include "base/stagger.hpp"

namespace weir::spf {
namespace {

constexpr int kWalksPerQuery = 2048;
constexpr std::uint32_t kHashesPerChain = 16;

// Forward walks are extended while they cost less than forward_radius(), and backward walks are listed while they cost
// less than backward_radius(). That misses no detour. Take a path below the limit, and its last vertex that is less
// than the forward radius from the start. The forward walks reach the next vertex too. The two radii add up to the
// limit, so that vertex is less than the backward radius from the end, and a backward walk has it.
std::uint32_t forward_radius(std::uint32_t limit) { return (limit + 1) / 2; }
std::uint32_t backward_radius(std::uint32_t limit) { return limit / 2; }

}  // namespace

bool ShortWalks::decide(std::span<const DetourQuery> queries, std::span<Detour> results) {
  backward_walks_.clear();
  forward_walks_.clear();
  std::array<std::uint32_t, kMaxQueries> tried{};
  std::size_t count = 0;
  for (std::uint32_t at = 0; at < queries.size(); ++at) {
    const auto [from, to, limit] = queries[at];
    if (results[at] != Detour::undecided || (queries[at].is_high() && !takes_high_limits_) || from == to) continue;
    tried[count++] = at;
    progress_[at] = {limit, kWalksPerQuery};
    forward_walks_.push_back({from, from, 0, at});
    backward_walks_.push_back({to, to, 0, at});
  }
  if (count == 0) return true;
  list_backward_walks();
  index_backward_walks();
  run_forward_walks();
  std::size_t given_up = 0;
  for (const std::uint32_t at : std::span(tried).first(count)) {
    const Progress& progress = progress_[at];
    results[at] = progress.found ? Detour::exists : progress.budget >= 0 ? Detour::none : Detour::undecided;
    given_up += results[at] == Detour::undecided ? 1 : 0;
  }
  return 2 * given_up <= count;
}

template <typename Bound>
std::size_t ShortWalks::extend_by_rows(std::span<const Walk> walks, const CheapestArcs& rows, Bound bound_for) {
  constexpr std::size_t kSlots = CheapestArcs::Row::kSlots;
  without_row_.clear();
  std::size_t count = 0;
  stagger(
      walks, [&](const Walk& walk) { rows.prefetch(walk.vertex); }, [](const Walk& /*time to arrive*/) {},
      [&](const Walk walk) {
        Progress& progress = progress_[walk.query];
        if (progress.budget < 0) return;
        const CheapestArcs::Row& row = rows[walk.vertex];
        const std::uint32_t left = bound_for(progress.limit) - walk.cost;
        if (left > row.complete_below) return without_row_.push_back(walk);
        if (extended_.size() < count + kSlots) extended_.resize(count + 1024);
        Walk* const out = extended_.data() + count;
        int added = 0;
        for (std::size_t slot = 0; slot < kSlots; ++slot) {
          const VertexId to = row.to[slot];
          out[added] = {to, walk.vertex, walk.cost + row.cost[slot], walk.query};
          added += int{row.cost[slot] < left} & int{to != walk.previous} & int{to != walk.vertex};
        }
        count += added;
        progress.budget -= added;
      });
  return count;
}

template <typename Bound>
void ShortWalks::extend(std::span<const Walk> walks, Costs Arc::*direction, Bound bound_for) {
  extended_.clear();
  std::size_t count = 0;
  if (rows_ != nullptr) {
    count = extend_by_rows(walks, direction == &Arc::cost ? rows_->forward : rows_->backward, bound_for);
    walks = without_row_;
  }
  const Metrics view = view_;
  stagger(
      walks, [&](const Walk& walk) { graph_.prefetch_extent(walk.vertex); },
      [&](const Walk& walk) { prefetch_span(graph_.arcs(walk.vertex)); },
      [&](const Walk walk) {
        const Extent extent = graph_.extent(walk.vertex);
        // A walk may start or end at a router that forbids transit, but may not pass through it.
        if (extent.no_transit && walk.previous != walk.vertex) return;
        Progress& progress = progress_[walk.query];
        if (extent.degree > Graph::kScanLimit) progress.budget = -1;
        if (progress.budget < 0) return;
        if (extended_.size() < count + extent.degree) extended_.resize(count + 1024);
        Walk* const out = extended_.data();
        const std::uint32_t bound = bound_for(progress.limit);
        const std::size_t before = count;
        // The CPU cannot predict which arcs stay below the bound, so they are collected without a branch.
        for (const Arc& arc : graph_.arcs(extent)) {
          const VertexId to = arc.to;
          const std::uint32_t cost = walk.cost + (arc.*direction)[view];
          const int kept = int{arc.live} & int{cost < bound} & int{to != walk.previous} & int{to != walk.vertex};
          out[count] = {to, walk.vertex, cost, walk.query};
          count += kept;
        }
        progress.budget -= static_cast<int>(count - before);
      });
  extended_.resize(count);
}

void ShortWalks::list_backward_walks() {
  for (std::size_t done = 0; done < backward_walks_.size();) {
    extend({backward_walks_.begin() + done, backward_walks_.end()}, &Arc::back,
           [](std::uint32_t limit) { return backward_radius(limit); });
    done = backward_walks_.size();
    for (const Walk& walk : extended_) backward_walks_.push_back(walk);
  }
}

std::uint32_t ShortWalks::hash_of(const Walk& walk) const {
  return static_cast<std::uint32_t>(join_words(walk.query, raw(walk.vertex)) * 0x9e3779b97f4a7c15 >> (64 - hash_bits_));
}

void ShortWalks::index_backward_walks() {
  hash_bits_ = std::bit_width(std::max<std::size_t>(backward_walks_.size(), 64) * kHashesPerChain);
  filter_.assign((1U << hash_bits_) / 64, 0);
  chain_starts_.assign((1U << hash_bits_) / kHashesPerChain, 0);
  chain_next_.resize(backward_walks_.size());
  for (std::uint32_t at = 0; at < backward_walks_.size(); ++at) {
    const std::uint32_t hash = hash_of(backward_walks_[at]);
    filter_[hash / 64] |= std::uint64_t{1} << hash % 64;
    chain_next_[at] = std::exchange(chain_starts_[hash / kHashesPerChain], at + 1);
  }
}

void ShortWalks::run_forward_walks() {
  while (!forward_walks_.empty()) {
    extend({forward_walks_.begin(), forward_walks_.end()}, &Arc::cost, std::identity());
    std::size_t kept = 0;
    for (const Walk walk : extended_) {
      if (const std::uint32_t hash = hash_of(walk); (filter_[hash / 64] >> hash % 64 & 1) != 0) meet(walk);
      const Progress& progress = progress_[walk.query];
      extended_[kept] = walk;
      kept += int{walk.cost < forward_radius(progress.limit)} & int{!progress.found};
    }
    extended_.resize(kept);
    std::swap(forward_walks_, extended_);
  }
}

void ShortWalks::meet(const Walk& forward) {
  Progress& progress = progress_[forward.query];
  for (std::uint32_t number = chain_starts_[hash_of(forward) / kHashesPerChain]; number != 0 && !progress.found;
       number = chain_next_[number - 1]) {
    const Walk& backward = backward_walks_[number - 1];
    // The joined path passes through the meeting vertex, which must allow that unless it is the query's end.
    progress.found = backward.query == forward.query && backward.vertex == forward.vertex &&
                     forward.cost + backward.cost < progress.limit &&
                     (backward.previous == backward.vertex || graph_.transits(backward.vertex));
  }
}

}  // namespace weir::spf
