#include "spf/withdrawals.hpp"

#include "lsdb/sort_unique.hpp"

namespace weir::spf {
namespace {

/// Each is named as it would be withdrawn.
using Summaries = std::map<RouterId, std::vector<Withdrawal>>;

Summaries summaries_in(const Domain& domain) {
  Summaries summaries;
  const PrefixTable& prefixes = domain.prefixes();
  for (std::uint32_t number = 0; number < prefixes.size(); ++number) {
    prefixes.for_each_origin(PrefixId{number}, [&](const Origin& origin) {
      // A stub area's default route stands for no route of the border router's (§12.4.3.1).
      if (origin.traits.kind != AdvertKind::summary || prefixes.prefix(origin.prefix).length() == 0) return;
      const RouterId border{domain.areas()[raw(origin.area)]->graph().key(origin.vertex()).id};
      summaries[border].push_back({origin.area, border, prefixes.prefix(origin.prefix)});
    });
  }
  for (auto& entry : summaries) sort_unique(entry.second);
  return summaries;
}

/// A border router's routes, as grounds for its summaries.
class Grounds {
 public:
  Grounds(const Domain& domain, const RoutingTable& table) : domain_(domain), table_(table) {
    for (std::uint32_t number = 0; number < domain.prefixes().size(); ++number) {
      const RouteEntry& route = table.entry(PrefixId{number});
      if (route.exists() && route.type == RouteType::intra)
        intra_.emplace_back(domain.prefixes().prefix(PrefixId{number}), route.area());
    }
    std::ranges::sort(intra_);
  }

  /// The destination itself or a part of its range in another area or, outside the backbone, an inter-area route.
  bool justify(const Withdrawal& summary) const {
    const Prefix& range = summary.destination;
    auto part = std::ranges::lower_bound(intra_, std::pair(range, AreaIndex{}));
    for (; part != intra_.end() && range.contains(part->first.address()); ++part) {
      if (part->second != summary.area) return true;
    }
    const auto id = domain_.prefixes().find(range);
    if (!id || into_backbone(domain_, summary)) return false;
    const RouteEntry& route = table_.entry(*id);
    if (!route.exists() || route.type != RouteType::inter || route.area() == summary.area) return false;
    // What it tells the backbone comes from an area of its own, which the database may not hold.
    bool own = false;
    domain_.prefixes().for_each_origin(*id, [&](const Origin& origin) {
      if (origin.traits.kind != AdvertKind::summary) return;
      const Area& area = *domain_.areas()[raw(origin.area)];
      own |= area.id() == AreaId::backbone && area.graph().key(origin.vertex()).id == raw(summary.border);
    });
    return !own;
  }

  static bool into_backbone(const Domain& domain, const Withdrawal& summary) {
    return domain.areas()[raw(summary.area)]->id() == AreaId::backbone;
  }

 private:
  const Domain& domain_;
  const RoutingTable& table_;
  std::vector<std::pair<Prefix, AreaIndex>> intra_;
};

}  // namespace

std::vector<Withdrawal> find_withdrawals(WhatIf& trial, std::span<const Supposition> suppositions, Metrics view) {
  const Domain& domain = trial.domain();
  Summaries summaries = summaries_in(domain);
  if (summaries.empty()) return {};
  std::vector<RouterId> borders;
  for (const auto& entry : summaries) borders.push_back(entry.first);
  trial.set_roots(borders, view);
  for (std::size_t at = 0; at < borders.size(); ++at) {
    const Grounds grounds(domain, trial.table(at));
    std::erase_if(summaries[borders[at]], [&](const Withdrawal& summary) { return !grounds.justify(summary); });
  }
  std::vector<Withdrawal> withdrawn;
  // What the other areas are told depends on what the backbone still is.
  for (const bool backbone : {true, false}) {
    trial.inspect_pulled(suppositions, std::vector(withdrawn), [&] {
      for (std::size_t at = 0; at < borders.size(); ++at) {
        const Grounds grounds(domain, trial.table(at));
        std::ranges::copy_if(summaries[borders[at]], std::back_inserter(withdrawn), [&](const Withdrawal& summary) {
          return Grounds::into_backbone(domain, summary) == backbone && !grounds.justify(summary);
        });
      }
    });
  }
  return withdrawn;
}

}  // namespace weir::spf
