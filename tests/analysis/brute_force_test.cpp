// Checks and what-ifs agree with brute force: take the equipment out of the configuration, let every router converge,
// recompute every table, and compare.
#include <gtest/gtest.h>

#include "analysis/drain/check.hpp"
#include "analysis/drain/costed_out.hpp"
#include "analysis/drain/drain_state.hpp"
#include "analysis/drain/drains.hpp"
#include "tests/spf/compare.hpp"
#include "tests/spf/first_seed.hpp"
#include "tests/spf/listener.hpp"
#include "tests/support/configured_network.hpp"
#include "tests/support/dice.hpp"
#include "tests/support/lsas.hpp"
#include "tests/support/oracle.hpp"

namespace weir::spf {
namespace {

using model::Item;
using Tables = std::map<RouterId, std::map<Prefix, Route>>;

Tables tables_of(const model::Network& network) {
  Tables tables;
  const model::Oracle oracle(network);
  for (const auto& entry : network.routers) {
    std::map<Prefix, Route>& table = tables[entry.first];
    for (const Route& route : oracle.routes(entry.first, Metrics::advertised)) table[route.prefix] = route;
  }
  return tables;
}

Prefix marker_of(const model::Network& network, AreaId area, RouterId router) {
  return network.prefix(0xf0000000 | raw(area) << 16 | raw(router), 32);
}

/// Gives each router a marker prefix in each of its areas. A check counts a router as a destination even if it has no
/// prefix, and the markers make the routing tables show that.
model::Network with_markers(model::Network network) {
  for (const auto& [id, router] : network.routers) {
    for (const AreaId area : router.areas) network.stubs[{area, id, marker_of(network, area, id)}];
  }
  return network;
}

/// The prefixes that some router is configured to advertise.
std::set<Prefix> configured_prefixes(const model::Configuration& configuration) {
  const model::Network& network = configuration.network;
  std::set<Prefix> prefixes;
  for (const auto& entry : network.stubs) prefixes.insert(entry.first.destination);
  for (const auto& entry : network.externals) prefixes.insert(entry.first.destination);
  for (const auto& entry : configuration.ranges) prefixes.insert(entry.first.destination);
  for (const model::Lan& lan : network.lans) prefixes.insert(lan.prefix);
  return prefixes;
}

/// Counts the outcomes seen, so that a test can fail if its random networks no longer produce them.
struct BruteForceCoverage {
  std::size_t safe_links = 0;
  std::size_t safe_routers = 0;
  std::size_t safe_together = 0;
  std::size_t saved_by_accepting_loss = 0;
  std::set<Objection::Kind> kinds;
  std::set<Objection::Cause> causes;
  std::size_t route_changes = 0;
  std::size_t losses = 0;
  std::size_t black_holes = 0;
};

class BruteForce {
 public:
  BruteForce(const model::Plan& plan, std::uint32_t seed, BruteForceCoverage& coverage)
      : configuration_(model::random_configuration(plan, seed)),
        network_(converge(configuration_)),
        listener_(network_),
        dice_(~seed),
        coverage_(coverage) {
    listener_.hear(model::lsas_of(network_));
  }

  void compare_checks() {
    before_ = tables_of(with_markers(network_));
    std::vector<Item> safe;
    for (const Item& item : items_of(network_)) {
      const bool is_safe = compare_check({item});
      compare_drain_state(item, is_safe);
      if (is_safe) safe.push_back(item);
      (item.kind == Item::Kind::router ? coverage_.safe_routers : coverage_.safe_links) += is_safe ? 1 : 0;
    }
    for (int round = 0; round < 4 && safe.size() > 1; ++round) {
      coverage_.safe_together += compare_check({dice_.pick(safe), dice_.pick(safe), dice_.pick(safe)}) ? 1 : 0;
    }
  }

  void compare_what_ifs() {
    before_ = tables_of(network_);
    const std::vector<Item> items = items_of(network_);
    for (int round = 0; round < 12; ++round) {
      std::vector<Item> failed{dice_.pick(items)};
      while (dice_.one_in(2)) failed.push_back(dice_.pick(items));
      compare_failure(failed);
    }
    for (int round = 0; round < 3; ++round) compare_max_metric(dice_.pick(network_.routers).first);
  }

 private:
  static std::string text_of(const std::vector<Item>& items) {
    std::string text;
    for (const Item& item : items)
      text += std::array{" link ", " attachment ", " router "}.at(raw(item.kind)) + std::to_string(item.number);
    return text;
  }

  Cable cable_at(AreaId id, const model::End& end, bool by_address) const {
    const Area& area = *listener_.domain().find_area(id);
    for (const Cable& cable : cables_of(area, area.find_router(end.router).value())) {
      const LinkName name = name_of(area, cable);
      if (name.router == end.router &&
          name.local.value == (by_address && network_.is_v2() ? end.address : end.interface_id))
        return cable;
    }
    throw std::logic_error("the database lacks a link");
  }

  Equipment equipment_of(const std::vector<Item>& items) const {
    std::set<RouterId> routers;
    std::set<Cable> links;
    for (const Item& item : items) {
      if (item.kind == Item::Kind::router) routers.insert(RouterId{item.number});
      for (const model::Link& link : network_.links) {
        if (item.kind != Item::Kind::link || link.ends[0].serial != item.number) continue;
        links.insert(cable_at(link.area, link.ends[0], link.kind == model::LinkKind::numbered));
      }
      for (const model::Lan& lan : network_.lans) {
        for (const model::End& member : lan.members) {
          if (item.kind == Item::Kind::attachment && member.serial == item.number)
            links.insert(cable_at(lan.area, member, true));
        }
      }
    }
    return {{links.begin(), links.end()}, {routers.begin(), routers.end()}};
  }

  /// The equipment's own addresses, and with `accept_loss` all that only its routers advertise.
  std::set<Prefix> excused(const std::vector<Item>& items, bool accept_loss) const {
    const std::set<Prefix> left = configured_prefixes(without(configuration_, items));
    std::vector<Item> routers = items;
    std::erase_if(routers, [](const Item& item) { return item.kind != Item::Kind::router; });
    const std::set<Prefix> left_by_routers = configured_prefixes(without(configuration_, routers));
    std::set<Prefix> prefixes;
    for (const Prefix& prefix : configured_prefixes(configuration_)) {
      const bool is_host = prefix.length() == address_bits(prefix.family());
      const bool is_subnet = prefix == network_.prefix(prefix.words()[routes_ipv6(network_.protocol) ? 1 : 0], 30);
      if (is_subnet ? !left.contains(prefix) : (is_host || accept_loss) && !left_by_routers.contains(prefix))
        prefixes.insert(prefix);
    }
    // A stub area's border routers advertise a default route of their own.
    for (const auto& entry : network_.summaries) {
      const bool stays = std::ranges::count(routers, raw(entry.first.router), &Item::number) == 0;
      if (entry.first.destination.length() == 0 && stays) prefixes.erase(entry.first.destination);
    }
    for (const Item& router : routers) {
      for (const auto& area : network_.areas) prefixes.insert(marker_of(network_, area.first, RouterId{router.number}));
    }
    return prefixes;
  }

  /// Describes one unexcused route that differs in `after`. Returns an empty string if there is none.
  std::string moved_route(const Tables& after, const std::set<Prefix>& excused_prefixes) const {
    for (const auto& [router, table] : after) {
      for (const auto& [one, other] :
           {std::pair(&before_.at(router), &table), std::pair(&table, &before_.at(router))}) {
        for (const auto& [prefix, route] : *one) {
          const auto found = other->find(prefix);
          const bool same = found != other->end() &&
                            (found->second == route || (route.next_hops->empty() && found->second.next_hops->empty()));
          if (!same && !excused_prefixes.contains(prefix))
            return to_string(router) + "'s route to " + to_string(prefix);
        }
      }
    }
    return {};
  }

  /// Compares check() with brute force, with and without `accept_loss`. Returns true if the items are safe without it.
  bool compare_check(const std::vector<Item>& items) {
    const Tables after = tables_of(with_markers(converge(without(configuration_, items))));
    const Equipment equipment = equipment_of(items);
    std::array<bool, 2> safe{};
    for (const bool accept_loss : {false, true}) {
      const std::string moved = moved_route(after, excused(items, accept_loss));
      Sandbox sandbox(listener_.domain());
      const std::vector<Objection> objections = check(sandbox, equipment, Metrics::advertised, accept_loss).objections;
      EXPECT_EQ(objections.empty(), moved.empty())
          << text_of(items) << (accept_loss ? ", accepting loss: " : ": ")
          << (objections.empty() ? moved + " moves" : explain(objections.front()));
      for (const Objection& objection : objections) {
        coverage_.kinds.insert(objection.kind);
        coverage_.causes.insert(objection.cause);
      }
      safe[accept_loss ? 1 : 0] = moved.empty();
    }
    coverage_.saved_by_accepting_loss += safe[0] != safe[1] ? 1 : 0;
    return safe[0];
  }

  void compare_drain_state(const Item& item, bool safe) const {
    const Equipment equipment = equipment_of({item});
    Sandbox sandbox(listener_.domain());
    if (item.kind == Item::Kind::router) {
      const RouterDrain drain = router_drain(sandbox, equipment.routers.front(), Metrics::advertised);
      EXPECT_EQ(drain.state == DrainState::drained, safe) << text_of({item}) << ": " << explain(drain);
      return;
    }
    const Cable& cable = equipment.links.front();
    const Area& area = listener_.domain().area(cable.area);
    const Drain drain = drains(sandbox, area, std::array{ArcAt{cable.router, cable.arc(area.graph())}}).front();
    EXPECT_EQ(drain.state == DrainState::drained, safe) << text_of({item}) << ": " << explain(drain);
  }

  /// Asks about one root at a time, which tests the choice of the border routers that a root needs recomputed.
  void compare_routes(const Proposal& proposal, const Tables& after) {
    const auto routes_of = [](const std::map<Prefix, Route>& table) {
      std::vector<Route> routes;
      routes.reserve(table.size());
      for (const auto& entry : table) routes.push_back(entry.second);
      return routes;
    };
    WhatIf trial = listener_.what_if();
    for (const auto& [root, table] : after) {
      trial.set_roots({&root, 1}, Metrics::advertised);
      const std::vector<RouteDelta> changes = trial.run(proposal, WhatIf::Depth::changes).roots.at(0).changes;
      EXPECT_EQ(wrong_deltas(routes_of(before_.at(root)), changes, routes_of(table)), "") << "at " << to_string(root);
      coverage_.route_changes += changes.size();
    }
  }

  void compare_failure(const std::vector<Item>& items) {
    SCOPED_TRACE("failing" + text_of(items));
    const Equipment equipment = equipment_of(items);
    Proposal proposal{.failed_routers = equipment.routers};
    for (const Cable& link : equipment.links) proposal.links.push_back({link, LinkAction::fail});
    const model::Network left = converge(without(configuration_, items));
    const Tables after = tables_of(left);
    compare_routes(proposal, after);

    Sandbox sandbox(listener_.domain());
    const ProposalEdits draft = edits_of(listener_.domain(), proposal, Stage::pulled);
    Damage damage;
    sandbox.follow(draft.alteration,
                   {Metrics::advertised, Metrics::advertised, draft.gone_routers, std::set<AreaIndex>()},
                   [&](const Domain& altered, const Alteration& edits) {
                     damage = assess_damage(sandbox, draft, altered, edits, Metrics::advertised);
                   });
    const std::set<Prefix> own_addresses = excused(items, false);
    std::string lost;
    for (const auto& [router, table] : after) {
      for (const auto& entry : before_.at(router)) {
        const auto originates_it = [&, id = router](const auto& external) {
          return external.first.router == id && external.first.destination == entry.first;
        };
        if (table.contains(entry.first) || own_addresses.contains(entry.first) ||
            std::ranges::any_of(left.externals, originates_it))
          continue;
        lost = to_string(router) + " loses " + to_string(entry.first);
      }
    }
    EXPECT_EQ(damage.empty(), lost.empty()) << lost;
    for (const Loss& loss : damage.losses) {
      EXPECT_TRUE(before_.at(loss.router).contains(loss.prefix) && !after.at(loss.router).contains(loss.prefix))
          << to_string(loss.prefix);
      ++(loss.range ? coverage_.black_holes : coverage_.losses);
    }
  }

  void compare_max_metric(RouterId router) {
    SCOPED_TRACE("max-metric at " + to_string(router));
    model::Configuration raised = configuration_;
    for (model::Link& link : raised.network.links) {
      for (model::End& end : link.ends) end.raised |= end.router == router;
    }
    for (model::Lan& lan : raised.network.lans) {
      for (model::End& member : lan.members) member.raised |= member.router == router;
    }
    compare_routes({.max_metric_routers = {router}}, tables_of(converge(raised)));
  }

  model::Configuration configuration_;
  model::Network network_;
  Listener listener_;
  model::Dice dice_;
  Tables before_;
  BruteForceCoverage& coverage_;
};

BruteForceCoverage run_brute_force(const model::Plan& plan, std::uint32_t networks, void (BruteForce::*compare)()) {
  BruteForceCoverage coverage;
  const std::uint32_t first = first_seed();
  for (std::uint32_t seed = first; seed < first + networks && !testing::Test::HasFailure(); ++seed) {
    SCOPED_TRACE("seed " + std::to_string(seed));
    (BruteForce(plan, seed, coverage).*compare)();
  }
  return coverage;
}

BruteForceCoverage compare_checks(model::Plan plan, std::uint32_t networks) {
  plan.drains = true;
  BruteForceCoverage coverage = run_brute_force(plan, networks, &BruteForce::compare_checks);
  EXPECT_GT(coverage.safe_links, networks);
  EXPECT_GT(coverage.safe_routers, networks / 4);
  EXPECT_GT(coverage.safe_together, networks);
  EXPECT_GT(coverage.saved_by_accepting_loss, 0U);
  for (const auto cause :
       {Objection::Cause::forwarding_address, Objection::Cause::only_origin, Objection::Cause::preferred_origin}) {
    EXPECT_TRUE(coverage.causes.contains(cause)) << int{raw(cause)};
  }
  return coverage;
}

TEST(CheckByBruteForce, InOneArea) { EXPECT_EQ(compare_checks({}, 40).kinds.size(), 6U); }
TEST(CheckByBruteForce, WithRoutersThatForbidTransit) { compare_checks({.hosts = true}, 25); }
TEST(CheckByBruteForce, InOspfv3) { compare_checks({.protocol = Protocol::ospfv3, .hosts = true}, 25); }
TEST(CheckByBruteForce, AcrossAreas) {
  EXPECT_TRUE(compare_checks({.areas = true}, 12).causes.contains(Objection::Cause::range));
}
TEST(CheckByBruteForce, WithRangesAtTheLeastCost) {
  compare_checks({.areas = true, .ranges_take_least_cost = true}, 10);
}
TEST(CheckByBruteForce, AcrossAreasInOspfv3) { compare_checks({.protocol = Protocol::ospfv3, .areas = true}, 12); }

BruteForceCoverage compare_what_ifs(const model::Plan& plan, std::uint32_t networks) {
  BruteForceCoverage coverage = run_brute_force(plan, networks, &BruteForce::compare_what_ifs);
  EXPECT_GT(coverage.route_changes, 100 * networks);
  EXPECT_GT(coverage.losses, networks);
  return coverage;
}

TEST(WhatIfByBruteForce, InOneArea) { compare_what_ifs({.hosts = true}, 20); }
TEST(WhatIfByBruteForce, AcrossAreas) { EXPECT_GT(compare_what_ifs({.areas = true}, 15).black_holes, 0U); }
TEST(WhatIfByBruteForce, AcrossAreasInOspfv3) { compare_what_ifs({.protocol = Protocol::ospfv3, .areas = true}, 10); }

}  // namespace
}  // namespace weir::spf
