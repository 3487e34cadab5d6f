#include "analysis/drain/prefix_check.hpp"

#include "analysis/drain/witness_destinations.hpp"
#include "analysis/drain/witnesses.hpp"
#include "base/sort_unique.hpp"

namespace weir::spf {
namespace {

using Cause = Objection::Cause;

Proposal failure_of(const Equipment& equipment) {
  Proposal proposal{.failed_routers = equipment.routers};
  for (const Cable& link : equipment.links) proposal.links.push_back({link, LinkAction::fail});
  return proposal;
}

/// A route that is direct before and after has not changed, whatever ties with it.
bool is_unchanged(const std::optional<Route>& before, const std::optional<Route>& after) {
  return before == after || (before && after && before->next_hops->empty() && after->next_hops->empty());
}

}  // namespace

PrefixCheck::PrefixCheck(Sandbox& sandbox, const Equipment& equipment, Metrics view, bool accept_loss)
    : sandbox_(sandbox),
      domain_(sandbox.original()),
      equipment_(equipment),
      view_(view),
      accept_loss_(accept_loss),
      draft_(edits_of(domain_, failure_of(equipment), Stage::pulled_at_worst)),
      own_prefixes_(find_own_prefixes(domain_, draft_)) {}

void PrefixCheck::add_entered_lan(const Area& area, VertexId lan) {
  domain_.prefixes().for_each_origin(Anchor::of(area.index(), lan), [&](const Origin& origin) {
    lan_prefixes_.insert(domain_.prefixes().prefix(origin.prefix));
  });
}

bool PrefixCheck::is_excused(const Prefix& prefix) const {
  return is_router_destination(prefix) || own_prefixes_.is_address(prefix) ||
         (accept_loss_ && own_prefixes_.is_network(prefix));
}

/// Adds the externals that depend on the destinations, and then drops all whose change is excused. The routes to those
/// that are left must not change. The result is sorted.
std::vector<Prefix> PrefixCheck::unexcused(std::vector<Prefix> destinations) const {
  add_dependent_externals(domain_, destinations);
  std::erase_if(destinations, [&](const Prefix& prefix) { return is_excused(prefix); });
  return destinations;
}

/// True if a border router's range may change its cost or be withdrawn. That happens when the prefixes that go include
/// all the components that decide it: the cheapest, the costliest or, for a fixed cost, every one.
bool PrefixCheck::may_move_ranges() {
  const std::set<AreaIndex> areas = equipment_.areas(domain_);
  std::map<const BorderRouter::Range*, std::size_t> deciders_gone;
  bool moves = false;
  for (const std::vector<Prefix>* list : {&own_prefixes_.addresses, &own_prefixes_.networks}) {
    for (const Prefix& prefix : *list) {
      for_each_wider_summary(domain_.prefixes(), prefix, [&](const Origin& summary) {
        const RouterId border = *domain_.advertiser_of(summary);
        const auto has_border = [&](AreaIndex area) { return domain_.area(area).find_router(border).has_value(); };
        if (std::ranges::none_of(areas, has_border)) return;
        const auto* range =
            sandbox_.border_router(border, view_).range(summary.area, domain_.prefixes().prefix(summary.prefix));
        const auto* component = range != nullptr ? range->find(prefix) : nullptr;
        if (component == nullptr) return;
        const bool decides =
            range->rule == BorderRouter::Range::CostRule::fixed || component->cost == raw(range->metric);
        moves |= decides && ++deciders_gone[range] >= range->deciding_components;
      });
    }
  }
  return moves;
}

std::vector<Objection> PrefixCheck::run() {
  std::vector<Prefix> affected = destinations_edited_by(domain_, draft_.alteration);
  for (const std::vector<Prefix>* list : {&own_prefixes_.addresses, &own_prefixes_.networks, &own_prefixes_.shared}) {
    affected.insert(affected.end(), list->begin(), list->end());
  }
  affected.insert(affected.end(), lan_prefixes_.begin(), lan_prefixes_.end());

  Following following{view_, view_, equipment_.routers, equipment_.areas(domain_)};
  bool needs_comparing = !unexcused(affected).empty();
  if (domain_.areas().size() > 1) {
    // With several areas, even the loss of an excused prefix can change summaries that are not excused.
    needs_comparing = needs_comparing || !equipment_.routers.empty() || may_move_ranges();
    if (needs_comparing) following.read_areas->merge(areas_receiving_ranges(domain_, own_prefixes_));
    // An area may use an external that its border routers do not, so a forwarding address needs every area followed.
    const auto forwards = [&](const Prefix& prefix) { return holds_forwarding_address(domain_.prefixes(), prefix); };
    if (std::ranges::any_of(affected, forwards)) following.read_areas.reset();
  }
  std::vector<Objection> objections;
  if (!needs_comparing) return objections;
  sandbox_.follow(draft_.alteration, following, [&](const Domain& altered, const Alteration& edits) {
    objections = compare(altered, edits, std::move(affected));
  });
  return objections;
}

/// Compares routes in the original and the altered domain, and stops at the first witness that has a change.
std::vector<Objection> PrefixCheck::compare(const Domain& altered, const Alteration& edits,
                                            std::vector<Prefix> affected) {
  std::ranges::copy(destinations_edited_by(domain_, edits), std::back_inserter(affected));
  const std::vector<Prefix> destinations = unexcused(std::move(affected));
  std::vector<Objection> objections;
  if (destinations.empty() && edits.traits.empty()) return objections;
  const WitnessDestinations witness_destinations(domain_, equipment_, edits, destinations);
  for (const RouterId witness : choose_witnesses(sandbox_, equipment_, edits, destinations)) {
    RouteProbe before(domain_, witness, view_);
    RouteProbe after(altered, witness, view_);
    // Beside the destinations that were edited, take every one that hangs on a vertex whose path has changed.
    std::vector<Prefix> compared = unexcused(before.destinations_moved_in(after));
    witness_destinations.add_for(witness, compared);
    sort_unique(compared);
    for (const Prefix& prefix : compared) {
      const std::optional<Route> route = after.route(prefix);
      if (is_unchanged(before.route(prefix), route)) continue;
      objections.push_back(objection_to(witness, prefix, !route));
      constexpr std::size_t kMaxObjections = 5;
      if (objections.size() == kMaxObjections) break;
    }
    if (!objections.empty()) break;
  }
  return objections;
}

/// Names the pulled link or router that has the address in the objection. Returns false if none has it.
bool PrefixCheck::blame_address(const Address& address, Objection& objection) const {
  const PrefixTable& prefixes = domain_.prefixes();
  prefixes.for_each_match(address, [&](PrefixId id) {
    if (const auto subnet = draft_.subnets.find(prefixes.prefix(id)); subnet != draft_.subnets.end()) {
      objection.link = name_of(domain_.area(subnet->second.area), subnet->second);
    }
    prefixes.for_each_origin(id, [&](const Origin& origin) {
      const auto router = origin.traits.kind == AdvertKind::stub ? domain_.advertiser_of(origin) : std::nullopt;
      if (router && equipment_.has_router(*router)) objection.pulled_router = router;
    });
    return objection.link || objection.pulled_router;
  });
  return objection.link || objection.pulled_router;
}

/// If the prefix is a range that covers an address of the equipment and has no fixed cost, names its border router in
/// the objection and returns true.
bool PrefixCheck::blame_range(const Prefix& prefix, Objection& objection) {
  const auto id = domain_.prefixes().find(prefix);
  const auto inside = [&](const Prefix& own_address) {
    return own_address.length() > prefix.length() && prefix.contains(own_address.address());
  };
  const auto address = std::ranges::find_if(own_prefixes_.addresses, inside);
  if (!id || address == own_prefixes_.addresses.end()) return false;
  bool found = false;
  domain_.prefixes().for_each_origin(*id, [&](const Origin& origin) {
    const auto border = origin.traits.kind == AdvertKind::summary ? domain_.advertiser_of(origin) : std::nullopt;
    if (found || !border || !domain_.area(origin.area).find_router(*border)) return;
    const auto* range = sandbox_.border_router(*border, view_).range(origin.area, prefix);
    found = range != nullptr && range->rule != BorderRouter::Range::CostRule::fixed;
    if (found) objection.border = *border;
  });
  if (found) blame_address(address->address(), objection);
  return found;
}

/// Describes a route that would change, with the likeliest cause. The cause affects only the advice, not the verdict.
Objection PrefixCheck::objection_to(RouterId witness, const Prefix& prefix, bool lost) {
  Objection objection{
      .kind = lost ? Objection::Kind::route_lost : Objection::Kind::route_moves, .router = witness, .prefix = prefix};
  std::set<RouterId> pulled_advertisers;
  if (const auto id = domain_.prefixes().find(prefix)) {
    domain_.prefixes().for_each_origin(*id, [&](const Origin& origin) {
      const auto router = domain_.advertiser_of(origin);
      if (router && equipment_.has_router(*router)) pulled_advertisers.insert(*router);
      const Address& address = domain_.prefixes().forwarding_address(origin);
      if (address && !objection.forwarding_address && blame_address(address, objection)) {
        objection.forwarding_address = address;
      }
    });
  }
  if (own_prefixes_.is_network(prefix) || (!pulled_advertisers.empty() && !objection.forwarding_address)) {
    objection = {.kind = objection.kind, .router = witness, .prefix = prefix};
    if (pulled_advertisers.size() == 1) objection.pulled_router = *pulled_advertisers.begin();
    objection.cause = own_prefixes_.is_network(prefix) ? Cause::only_origin : Cause::preferred_origin;
  } else if (objection.forwarding_address) {
    objection.cause = Cause::forwarding_address;
  } else if (lan_prefixes_.contains(prefix)) {
    objection.cause = Cause::lan;
  } else if (blame_range(prefix, objection)) {
    objection.cause = Cause::range;
  }
  return objection;
}

}  // namespace weir::spf
