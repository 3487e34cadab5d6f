#include "analysis/drain/short_walks.hpp"

#include <bit>

#include "base/stagger.hpp"

namespace weir::spf {
namespace {

constexpr int kWalksAQuery = 2048;
constexpr std::uint32_t kHashesAChain = 16;

// Take a path below the limit, and its last vertex that is less than the first of these from its start. The next vertex
// is then less than the second from its end.
std::uint32_t departure_reach(std::uint32_t limit) { return (limit + 1) / 2; }
std::uint32_t arrival_reach(std::uint32_t limit) { return limit / 2; }

}  // namespace

bool ShortWalks::decide(std::span<const DetourQuery> queries, std::span<Detour> results) {
  arrivals_.clear();
  departures_.clear();
  std::array<std::uint32_t, kMostQueries> tried{};
  std::size_t count = 0;
  for (std::uint32_t at = 0; at < queries.size(); ++at) {
    const auto [from, to, limit] = queries[at];
    if (results[at] != Detour::undecided || queries[at].is_high() || from == to) continue;
    tried[count++] = at;
    progress_[at] = {limit, kWalksAQuery};
    departures_.push_back({from, from, 0, at});
    arrivals_.push_back({to, to, 0, at});
  }
  if (count == 0) return true;
  list_arrivals();
  index_arrivals();
  follow_departures();
  std::size_t given_up = 0;
  for (const std::uint32_t at : std::span(tried).first(count)) {
    const Progress& own = progress_[at];
    results[at] = own.found ? Detour::exists : own.budget >= 0 ? Detour::none : Detour::undecided;
    given_up += results[at] == Detour::undecided ? 1 : 0;
  }
  return 2 * given_up <= count;
}

template <typename Below>
void ShortWalks::extend(std::span<const Walk> walks, Costs Arc::*direction, Below below) {
  longer_.clear();
  std::size_t count = 0;
  const Metrics view = view_;
  stagger(
      walks, [&](const Walk& walk) { graph_.prefetch_extent(walk.vertex); },
      [&](const Walk& walk) { prefetch_span(graph_.arcs(walk.vertex)); },
      [&](const Walk walk) {
        const Extent extent = graph_.extent(walk.vertex);
        if (extent.no_transit && walk.previous != walk.vertex) return;
        Progress& own = progress_[walk.query];
        if (extent.degree > Graph::kScanLimit) own.budget = -1;
        if (own.budget < 0) return;
        if (longer_.size() < count + extent.degree) longer_.resize(count + 1024);
        Walk* const out = longer_.data();
        const std::uint32_t bound = below(own.limit);
        const std::size_t before = count;
        // Which arcs are short enough cannot be predicted, so they are picked out without a branch.
        for (const Arc& arc : graph_.arcs(extent)) {
          const VertexId to = arc.to;
          const std::uint32_t cost = walk.cost + (arc.*direction)[view];
          const int kept = int{arc.live} & int{cost < bound} & int{to != walk.previous} & int{to != walk.vertex};
          out[count] = {to, walk.vertex, cost, walk.query};
          count += kept;
        }
        own.budget -= static_cast<int>(count - before);
      });
  longer_.resize(count);
}

void ShortWalks::list_arrivals() {
  for (std::size_t done = 0; done < arrivals_.size();) {
    extend({arrivals_.begin() + done, arrivals_.end()}, &Arc::back, arrival_reach);
    done = arrivals_.size();
    for (const Walk& walk : longer_) arrivals_.push_back(walk);
  }
}

std::uint32_t ShortWalks::hash_of(const Walk& walk) const {
  return static_cast<std::uint32_t>(join_words(walk.query, raw(walk.vertex)) * 0x9e3779b97f4a7c15 >> (64 - hash_bits_));
}

void ShortWalks::index_arrivals() {
  hash_bits_ = std::bit_width(std::max<std::size_t>(arrivals_.size(), 64) * kHashesAChain);
  filter_.assign((1U << hash_bits_) / 64, 0);
  chain_starts_.assign((1U << hash_bits_) / kHashesAChain, 0);
  chain_next_.resize(arrivals_.size());
  for (std::uint32_t at = 0; at < arrivals_.size(); ++at) {
    const std::uint32_t hash = hash_of(arrivals_[at]);
    filter_[hash / 64] |= std::uint64_t{1} << hash % 64;
    chain_next_[at] = std::exchange(chain_starts_[hash / kHashesAChain], at + 1);
  }
}

void ShortWalks::follow_departures() {
  while (!departures_.empty()) {
    extend({departures_.begin(), departures_.end()}, &Arc::cost, std::identity());
    std::size_t kept = 0;
    for (const Walk walk : longer_) {
      if (const std::uint32_t hash = hash_of(walk); (filter_[hash / 64] >> hash % 64 & 1) != 0) meet(walk);
      const Progress& own = progress_[walk.query];
      longer_[kept] = walk;
      kept += int{walk.cost < departure_reach(own.limit)} & int{!own.found};
    }
    longer_.resize(kept);
    std::swap(departures_, longer_);
  }
}

void ShortWalks::meet(const Walk& departure) {
  Progress& own = progress_[departure.query];
  for (std::uint32_t number = chain_starts_[hash_of(departure) / kHashesAChain]; number != 0 && !own.found;
       number = chain_next_[number - 1]) {
    const Walk& arrival = arrivals_[number - 1];
    own.found = arrival.query == departure.query && arrival.vertex == departure.vertex &&
                departure.cost + arrival.cost < own.limit &&
                (arrival.previous == arrival.vertex || graph_.transits(arrival.vertex));
  }
}

}  // namespace weir::spf
