// A what-if must give the same routes as flooding the change and computing in full, and must leave no trace. The paths
// that find_path() gives must agree with the routes.
#include <gtest/gtest.h>

#include "analysis/drain/drain_state.hpp"
#include "analysis/drain/drains.hpp"
#include "analysis/inspect/link_listing.hpp"
#include "analysis/inspect/paths.hpp"
#include "tests/spf/compare.hpp"
#include "tests/spf/first_seed.hpp"
#include "tests/spf/listener.hpp"
#include "tests/support/lsas.hpp"
#include "tests/support/oracle.hpp"
#include "tests/support/random_network.hpp"

namespace weir::spf {
namespace {

using model::End;
using model::Network;

bool has_parallel_link(const Network& network, const model::Link& link) {
  const auto pair_of = [](const model::Link& model_link) {
    return std::minmax(model_link.ends[0].router, model_link.ends[1].router);
  };
  return std::ranges::any_of(network.links,
                             [&](const auto& other) { return &other != &link && pair_of(other) == pair_of(link); });
}

/// Makes the stub networks those of real routers: a link's subnet is advertised at its cost, while the link is up.
Network with_real_subnets(Network network) {
  std::erase_if(network.stubs, [&](const auto& stub) {
    return stub.first.destination != network.prefix(model::kLoopbacks + raw(stub.first.router), 32);
  });
  for (model::Link& link : network.links) {
    for (End& end : link.ends) end.contradicted = false;
    // OSPFv3 does not say which of two parallel links has which subnet.
    if (link.kind != model::LinkKind::numbered || (!network.is_v2() && has_parallel_link(network, link))) continue;
    if (!link.ends[0].listed || !link.ends[1].listed || link.ends[0].raised || link.ends[1].raised) continue;
    if (!network.routers.at(link.ends[0].router).up || !network.routers.at(link.ends[1].router).up) continue;
    for (const End& end : link.ends)
      network.stubs[{link.area, end.router, network.subnet_of(link)}].metric = end.metric;
  }
  for (model::Lan& lan : network.lans) {
    for (End& end : lan.members) end.contradicted = false;
  }
  // Legacy LSAs have no room for the flag.
  for (auto& [id, router] : network.routers) router.encoding = std::max(router.encoding, model::Encoding::full);
  return network;
}

/// Raises the end's metric and, on a LAN, the cost from the network too (RFC 8379 §5.2).
void raise_metrics(End& end) {
  end.raised = true;
  end.from_network = end.from_network.value_or(0);
}

/// One change to a link, in the terms of the model.
struct ModelChange {
  bool on_lan = false;
  std::size_t index = 0;
  std::size_t side = 0;
  LinkAction action{};
  std::uint16_t metric = 0;

  End& end(Network& network) const {
    return on_lan ? network.lans[index].members[side] : network.links[index].ends[side];
  }

  void apply_to(Network& network, bool pulled) const {
    End& changed_end = end(network);
    if (action == LinkAction::shut_down) {
      changed_end.flag = model::Flag::rfc8379;
      raise_metrics(changed_end);
    }
    if (action == LinkAction::cost) {
      changed_end.metric = metric;
      changed_end.raised = false;
    }
    const bool gone = action == LinkAction::fail || (action == LinkAction::shut_down && pulled);
    changed_end.listed = !gone;
    if (on_lan) return;
    model::Link& link = network.links[index];
    for (End& link_end : link.ends) {
      const auto stub = network.stubs.find({link.area, link_end.router, network.subnet_of(link)});
      link_end.listed &= !gone;
      if (stub == network.stubs.end() || link.kind != model::LinkKind::numbered) continue;
      if (action == LinkAction::cost && &link_end == &changed_end) stub->second.metric = metric;
      if (gone) network.stubs.erase(stub);
    }
  }
};

/// Returns nothing if the database does not have the link, or cannot pair its two halves.
std::optional<Cable> cable_for(const Domain& domain, Network& network, const ModelChange& change) {
  const End& end = change.end(network);
  const AreaId id = change.on_lan ? network.lans[change.index].area : network.links[change.index].area;
  const model::Link* link = change.on_lan ? nullptr : &network.links[change.index];
  const bool by_address = network.is_v2() && (change.on_lan || link->kind != model::LinkKind::unnumbered);
  for (const auto& area : domain.areas()) {
    const auto router = area->id() == id ? area->find_router(end.router) : std::nullopt;
    for (const Cable& cable : router ? cables_of(*area, *router) : std::vector<Cable>()) {
      const LinkName name = name_of(*area, cable);
      if (cable.router != *router || name.local.value != (by_address ? end.address : end.interface_id)) continue;
      if (change.on_lan || (cable.far_position && name.neighbor == raw(link->ends[1 - change.side].router)))
        return cable;
    }
  }
  return std::nullopt;
}

struct WhatIfCoverage {
  std::size_t changes = 0;
  std::size_t lost = 0;
  std::size_t branching_paths = 0;
  std::set<DrainState> states;
};

class WhatIfTrial {
 public:
  WhatIfTrial(const model::Recipe& recipe, std::uint32_t seed, WhatIfCoverage& coverage)
      : random_(recipe, seed), dice_(~seed), listener_(random_.network()), coverage_(coverage) {}

  /// Makes a real change and then tries a what-if. Any trace of an earlier what-if would show in the real routes.
  void step() {
    random_.mutate();
    network_ = with_real_subnets(random_.network());
    listener_.hear(originator_.update(network_));
    const Metrics view = dice_.one_in(3) ? Metrics::advertised : Metrics::enforced;
    // The first root has a permanent table. The second usually gets a temporary one.
    const std::vector roots{RouterId{1}, dice_.pick(network_.routers).first};
    listener_.table(roots[0], view);
    expect_the_real_state(view);
    const std::vector<LinkChange> link_changes = choose();
    WhatIf trial = listener_.what_if();
    trial.set_roots(roots, view);
    const WhatIfResult result = trial.run({.links = link_changes});
    expect_the_real_state(view);
    for (std::size_t at = 0; at < roots.size(); ++at) compare(result.roots[at], roots[at], view);
    compare_verdicts(result.verdicts, view);
    compare_path(roots[1], view);
  }

 private:
  std::vector<LinkChange> choose() {
    model_changes_.clear();
    std::vector<LinkChange> link_changes;
    for (std::uint32_t left = 1 + dice_.below(5); left > 0; --left) {
      ModelChange change{.on_lan = !network_.lans.empty() && dice_.one_in(4)};
      change.index = dice_.below(change.on_lan ? network_.lans.size() : network_.links.size());
      change.side = dice_.below(change.on_lan ? network_.lans[change.index].members.size() : 2);
      change.action = LinkAction(dice_.below(3));
      change.metric = static_cast<std::uint16_t>(1 + dice_.below(9));
      const auto same = [&](const ModelChange& earlier) {
        return earlier.on_lan == change.on_lan && earlier.index == change.index;
      };
      const std::optional<Cable> cable = cable_for(listener_.domain(), network_, change);
      if (!cable || std::ranges::any_of(model_changes_, same)) continue;
      model_changes_.push_back(change);
      link_changes.push_back({*cable, change.action, change.metric});
    }
    return link_changes;
  }

  Network changed(bool pulled) const {
    Network network = network_;
    for (const ModelChange& change : model_changes_) change.apply_to(network, pulled);
    return network;
  }

  static std::vector<Route> flooded_routes(const Network& network, RouterId root, Metrics view) {
    Listener fresh(network);
    fresh.hear(model::lsas_of(network));
    return fresh.table(root, view).routes();
  }

  void expect_the_real_state(Metrics view) {
    const model::Oracle oracle(network_);
    EXPECT_EQ(differences(listener_.table(RouterId{1}, view).routes(), oracle.routes(RouterId{1}, view)), "");
    EXPECT_EQ(differences(links(listener_.domain(), view), oracle.links(view)), "");
    EXPECT_EQ(differences(drains(listener_.domain()), oracle.drains()), "");
  }

  void compare(const WhatIfResult::OfRoot& result, RouterId root, Metrics view) {
    const std::vector<Route> before = model::Oracle(network_).routes(root, view);
    EXPECT_EQ(wrong_deltas(before, result.changes, flooded_routes(changed(false), root, view)), "");
    const std::vector<Route> left = flooded_routes(changed(true), root, view);
    std::vector<Prefix> lost;
    for (const Route& route : before) {
      if (std::ranges::count(left, route.prefix, &Route::prefix) == 0) lost.push_back(route.prefix);
    }
    EXPECT_TRUE(result.lost == lost) << result.lost.size() << " lost, and " << lost.size() << " expected";
    coverage_.changes += result.changes.size();
    coverage_.lost += lost.size();
  }

  /// With enforced metrics, the expected states are those of a network in which every remote end has raised its metric.
  void compare_verdicts(const std::vector<Verdict>& verdicts, Metrics view) {
    Network network = changed(false);
    for (model::Link& link : network.links) {
      const auto flags = [&](const End& end) { return end.flag != model::Flag::none && end.listed; };
      if (view == Metrics::enforced && std::ranges::any_of(link.ends, flags))
        link.ends[0].raised = link.ends[1].raised = true;
    }
    for (model::Lan& lan : network.lans) {
      for (End& end : lan.members) {
        if (view == Metrics::enforced && end.flag != model::Flag::none) raise_metrics(end);
      }
    }
    const std::vector<Drain> expected = model::Oracle(network).drains();
    if (view == Metrics::enforced && std::ranges::any_of(expected, &Drain::ambiguous)) return;
    for (const Verdict& verdict : verdicts) {
      if (verdict.action != LinkAction::shut_down) continue;
      const auto found = std::ranges::find(expected, verdict.drain.link, &Drain::link);
      ASSERT_TRUE(found != expected.end());
      if (verdict.drain.reason == DrainReason::route_depends_on_it && found->state != DrainState::last_resort) continue;
      EXPECT_EQ(to_string(verdict.drain.state), to_string(found->state));
      coverage_.states.insert(found->state);
    }
  }

  /// In one area, a path to an address leaves by the route's next hops, and each hop follows from one before it.
  void compare_path(RouterId root, Metrics view) {
    const std::vector<Route> routes = model::Oracle(network_).routes(root, view);
    if (routes.empty() || network_.areas.size() > 1) return;
    const Route& route = dice_.pick(routes);
    if (route.type != RouteType::intra || route.prefix.length() != address_bits(route.prefix.family())) return;
    const std::optional<Path> path = find_path(listener_.domain(), {root, route.prefix.address()}, view).path;
    ASSERT_TRUE(path);
    std::map<RouterId, Cost> totals{{root, 0}};
    std::set<RouterId> first;
    for (const PathHop& hop : path->hops) {
      EXPECT_EQ(totals.at(hop.link.router) + hop.cost, hop.total);
      coverage_.branching_paths += totals.try_emplace(hop.to, hop.total).second ? 0 : 1;
      if (hop.link.router == root) first.insert(hop.to);
    }
    std::set<RouterId> next;
    for (const NextHop& hop : *route.next_hops) next.insert(hop.neighbor);
    next.erase(RouterId{});
    EXPECT_EQ(first, next);
  }

  model::RandomNetwork random_;
  model::Dice dice_;
  Network network_;
  model::Originator originator_;
  Listener listener_;
  std::vector<ModelChange> model_changes_;
  WhatIfCoverage& coverage_;
};

WhatIfCoverage check_what_ifs(const model::Recipe& recipe, std::uint32_t networks) {
  const std::uint32_t first = first_seed();
  WhatIfCoverage coverage;
  for (std::uint32_t seed = first; seed < first + networks; ++seed) {
    WhatIfTrial trial(recipe, seed, coverage);
    for (int step = 0; step < 25 && !testing::Test::HasFailure(); ++step) {
      SCOPED_TRACE("seed " + std::to_string(seed) + ", step " + std::to_string(step));
      trial.step();
    }
  }
  EXPECT_GT(coverage.changes, 25 * networks);
  EXPECT_GT(coverage.lost, networks);
  return coverage;
}

TEST(RandomWhatIfs, InOneArea) {
  const WhatIfCoverage coverage = check_what_ifs({}, 16);
  EXPECT_EQ(coverage.states.size(), 3U);
  EXPECT_GT(coverage.branching_paths, 0U);
}

TEST(RandomWhatIfs, OnParallelLinks) { check_what_ifs({.routers = 8}, 10); }
TEST(RandomWhatIfs, AtAHub) { check_what_ifs({.routers = 50, .hubs = 1}, 2); }
TEST(RandomWhatIfs, WithTheTwoPartMetric) { check_what_ifs({.two_part_metric = true, .hosts = true}, 6); }
TEST(RandomWhatIfs, WithExternals) { check_what_ifs({.routers = 30, .externals = true}, 6); }
TEST(RandomWhatIfs, InOspfv3) { check_what_ifs({.protocol = Protocol::ospfv3, .externals = true}, 8); }

}  // namespace
}  // namespace weir::spf
