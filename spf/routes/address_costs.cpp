// The roots' distances are found area by area (spf/tree/many_roots.hpp), and only those to the few vertices that the
// addresses' routes can depend on are kept. RouteSelector then chooses from them as it does for any table.
#include "spf/routes/address_costs.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <deque>

#include "base/pool.hpp"
#include "base/sort_unique.hpp"
#include "spf/routes/distance_probe.hpp"
#include "spf/routes/route_probe.hpp"
#include "spf/tree/many_roots.hpp"

namespace weir::spf {
namespace {

/// The distances within one area, for the roots of one round.
struct AreaDistances {
  AreaDistances(const Area& of_area, Metrics view) : area(of_area), search(of_area, view) {}

  void find(std::span<const RouterId> roots, std::vector<std::uint8_t>& needs_next_hops) {
    std::vector<VertexId> sources;
    rows.assign(roots.size(), kNotHere);
    for (std::size_t at = 0; at < roots.size(); ++at) {
      const std::optional<VertexId> vertex = area.find_router(roots[at]);
      if (!vertex) continue;
      if (std::ranges::count(area.graph().links(*vertex), tlv::LinkType::virtual_link, &Link::type) != 0)
        needs_next_hops[at] = 1;
      rows[at] = static_cast<std::uint32_t>(sources.size());
      sources.push_back(*vertex);
    }
    if (targets.empty()) return;
    distances.resize(sources.size() * targets.size());
    search.find_distances(sources, targets, [&](std::size_t row, std::span<const Cost> found) {
      std::ranges::copy(found, distances.data() + row * targets.size());
    });
  }

  void give_labels(std::size_t root, DistanceProbe& probe, HopSet hops) const {
    for (std::size_t at = 0; rows[root] != kNotHere && at < targets.size(); ++at)
      probe.set_label(area.index(), targets[at], distances[rows[root] * targets.size() + at], hops);
  }

  static constexpr std::uint32_t kNotHere = UINT32_MAX;
  const Area& area;
  ManyRoots search;
  std::vector<VertexId> targets;
  /// Each root's row of `distances`.
  std::vector<std::uint32_t> rows;
  std::vector<Cost> distances;
};

class CostFinder {
 public:
  CostFinder(const Domain& domain, Metrics view, std::span<const Prefix> addresses)
      : domain_(domain), view_(view), matches_(domain.prefixes(), addresses) {
    for (const auto& area : domain.areas()) {
      const std::set<VertexId>& endpoints = area->virtual_endpoints();
      areas_.emplace_back(*area, view).targets.assign(endpoints.begin(), endpoints.end());
    }
    std::vector<PrefixId> matched;
    for (const AddressMatches::Match& match : matches_.all()) matched.push_back(match.id);
    sort_unique(matched);
    for (const PrefixId id : matched) {
      for_each_anchor(domain.prefixes(), id,
                      [&](AreaIndex area, VertexId vertex) { areas_[raw(area)].targets.push_back(vertex); });
    }
    for (AreaDistances& area : areas_) {
      sort_unique(area.targets);
      most_targets_ = std::max(most_targets_, area.targets.size());
    }
  }

  void find(std::span<const RouterId> roots, std::span<AddressCost> costs) {
    constexpr std::size_t kDistancesInARound = 1 << 23, kLeastRoots = 64;
    const std::size_t roots_in_a_round = std::max(kLeastRoots, kDistancesInARound / most_targets_);
    for (std::size_t first = 0; first < roots.size(); first += roots_in_a_round) {
      run_round(roots.subspan(first, std::min(roots_in_a_round, roots.size() - first)),
                costs.subspan(first * matches_.size()));
    }
  }

 private:
  void run_round(std::span<const RouterId> roots, std::span<AddressCost> costs) {
    std::vector<std::uint8_t> needs_next_hops(roots.size());
    for (AreaDistances& area : areas_) area.find(roots, needs_next_hops);
    const auto choose_routes = [&](std::size_t at) {
      const std::span<AddressCost> row = costs.subspan(at * matches_.size(), matches_.size());
      if (needs_next_hops[at] != 0) {
        RouteProbe probe(domain_, roots[at], view_);
        return matches_.find_costs([&](PrefixId id) { return probe.entry(domain_.prefixes().prefix(id)); }, row);
      }
      const auto probe = probes_.borrow();
      const HopSet hops = probe->stand_in(0);
      probe->move_to(roots[at]);
      for (const AreaDistances& area : areas_) area.give_labels(at, *probe, hops);
      RouteSelector selector = probe->selector();
      matches_.find_costs([&](PrefixId id) { return selector.select(id); }, row);
    };
    tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, roots.size(), choose_routes); });
  }

  const Domain& domain_;
  Metrics view_;
  AddressMatches matches_;
  std::deque<AreaDistances> areas_;
  std::size_t most_targets_ = 1;
  Pool<DistanceProbe> probes_{[this] { return std::make_unique<DistanceProbe>(domain_); }};
};

}  // namespace

std::vector<Prefix> host_prefixes(std::span<const Address> addresses) {
  std::vector<Prefix> prefixes;
  prefixes.reserve(addresses.size());
  for (const Address& address : addresses) prefixes.emplace_back(address, address_bits(address.family));
  return prefixes;
}

AddressMatches::AddressMatches(const PrefixIndex& prefixes, std::span<const Prefix> addresses) {
  first_matches_.reserve(addresses.size() + 1);
  for (const Prefix& address : addresses) {
    prefixes.for_each_match(address.address(), [&](PrefixId id) {
      const unsigned length = prefixes.prefix(id).length();
      if (length <= address.length() && !is_router_destination(address)) matches_.push_back({id, length});
      return false;
    });
    first_matches_.push_back(matches_.size());
  }
}

void find_address_costs(const Domain& domain, Metrics view, std::span<const RouterId> roots,
                        std::span<const Prefix> addresses, std::span<AddressCost> costs) {
  CostFinder(domain, view, addresses).find(roots, costs);
}

}  // namespace weir::spf
