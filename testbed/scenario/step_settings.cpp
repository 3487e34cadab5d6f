// Reads a scenario's steps and expectations.
#include "base/sort_unique.hpp"
#include "testbed/scenario/scenario_reader.hpp"

namespace weir::emulate {
namespace {

using testbed::Step;
using testbed::Target;
using testbed::Targets;

std::vector<testbed::NodeId> read_routers(const Setting& setting, const Targets& targets,
                                          std::optional<std::uint32_t> customer = {}) {
  std::vector<testbed::NodeId> routers;
  for (const Setting& name : setting.kind == Setting::Kind::list ? setting.children : std::vector{setting}) {
    routers.push_back(attributed_to(name, [&] { return targets.router(name.text(), customer); }));
  }
  sort_unique(routers);
  return routers;
}

testbed::ExpectLinks read_link_expectation(const Setting& table, const Targets& targets) {
  table.allow({"link", "state", "blame"});
  testbed::ExpectLinks expected{attributed_to(table["link"], [&] { return targets.links(table["link"].text()); })};
  if (!table["state"]) table["state"].fail("is missing: give drained, in-use, last-resort or unflagged");
  table["state"].choose_up_to(expected.state, testbed::LinkState::unflagged);
  const std::uint32_t customer = targets.wiring().network().node(expected.links.ends[0]).customer;
  if (table["blame"]) expected.blame = read_routers(table["blame"], targets, customer);
  return expected;
}

testbed::ExpectRoute read_route_expectation(const Setting& table, const Targets& targets) {
  table.allow({"from", "to", "cost", "via", "reachable"});
  const testbed::Network& network = targets.wiring().network();
  testbed::ExpectRoute expected{attributed_to(table["from"], [&] { return targets.router(table["from"].text()); })};
  const std::uint32_t customer = network[expected.from].customer;
  const Setting to = table["to"];
  const std::optional<Address> address = Address::parse(to.text());
  expected.to = address && address->family == family_of(network.protocol)
                    ? *address
                    : network.loopback_of(attributed_to(to, [&] { return targets.router(to.text(), customer); }));
  if (table["reachable"]) expected.reachable = table["reachable"].is_true();
  if (table["cost"]) expected.cost = table["cost"].number(0, INT64_MAX);
  if (table["via"]) expected.via = read_routers(table["via"], targets, customer);
  if (!expected.reachable && (expected.cost || expected.via))
    table["reachable"].fail("with no route there is no cost or via");
  return expected;
}

testbed::Expectation read_expectation(const Setting& table, const Targets& targets) {
  table.allow({"link", "state", "blame", "from", "to", "cost", "via", "reachable", "cut_off", "drained", "in_use",
               "last_resort", "unflagged"});
  if (table.children.empty()) table.fail("is empty, and so could never fail");
  if (table["link"] || table["state"] || table["blame"]) return read_link_expectation(table, targets);
  if (table["from"] || table["to"] || table["cost"] || table["via"] || table["reachable"]) {
    return read_route_expectation(table, targets);
  }
  if (const Setting sites = table["cut_off"]) {
    table.allow({"cut_off"});
    if (sites.kind == Setting::Kind::number)
      return testbed::ExpectCutOff{static_cast<std::uint64_t>(sites.number(0, INT64_MAX))};
    return testbed::ExpectCutOff{.sites = read_routers(sites, targets)};
  }
  testbed::ExpectCounts expected;
  for (std::size_t state = 0; const auto* key : {"drained", "in_use", "last_resort", "unflagged"}) {
    if (table[key]) expected.counts.at(state) = table[key].number(0, INT64_MAX);
    ++state;
  }
  return expected;
}

/// Expands a flap into pairs of steps. The link is down for the first half of each period.
void add_flaps(const Setting& table, Step step, std::vector<Step>& steps) {
  constexpr double kLeastPeriod = 0.002;
  unsigned times = 1;
  table["times"].read(times, 1, 10'000);
  const testbed::Millis period =
      table["period"] ? read_seconds(table["period"], kLeastPeriod) : std::chrono::seconds(2);
  for (const testbed::Millis first = step.at; times-- != 0;) {
    step.verb = Step::Verb::flap_down;
    step.at = first + times * period;
    steps.push_back(step);
    step.verb = Step::Verb::flap_up;
    step.at += period / 2;
    steps.push_back(step);
  }
}

void read_step(const Setting& table, const Targets& targets, testbed::Scenario& scenario) {
  table.allow({"at", "maintain", "shut_down", "restore", "fail", "flap", "expect", "times", "period"});
  using enum Step::Verb;
  Step step{.at = read_seconds(table["at"]), .origin = table.origin};
  Setting what;
  for (const auto& [key, verb] : {std::pair("maintain", maintain),
                                  {"shut_down", shut_down},
                                  {"restore", restore},
                                  {"fail", fail},
                                  {"flap", flap_down},
                                  {"expect", expect}}) {
    if (!table[key]) continue;
    if (what) table[key].fail(fmt::format("does not go with {}: give each a [[step]] of its own", what.name));
    what = table[key];
    step.verb = verb;
  }
  if (!what) table.fail("does nothing: give maintain, shut_down, restore, fail, flap or expect");
  for (const auto* key : {"times", "period"}) {
    if (table[key] && step.verb != flap_down) table[key].fail("goes only with flap");
  }
  if (step.verb == expect) {
    if (what.kind == Setting::Kind::list && what.children.empty()) what.fail("is empty, and so could never fail");
    for (const Setting& item : what.kind == Setting::Kind::list ? what.children : std::vector{what}) {
      step.expectation = read_expectation(item, targets);
      step.origin = item.origin;
      scenario.steps.push_back(step);
    }
    return;
  }
  step.target = attributed_to(what, [&]() -> Target {
    if (step.verb == shut_down && what.kind == Setting::Kind::number) {
      return targets.random_links(what.number(1, UINT32_MAX), scenario.seed + scenario.steps.size());
    }
    const std::string name = what.text();
    if (step.verb == restore && name == "all") return {name};
    return step.verb == maintain    ? targets.equipment(name)
           : step.verb == shut_down ? targets.links(name)
                                    : targets.any(name);
  });
  step.verb == flap_down ? add_flaps(table, step, scenario.steps) : scenario.steps.push_back(std::move(step));
}

}  // namespace

void read_steps(const Setting& steps, const Targets& targets, testbed::Scenario& scenario) {
  for (const Setting& table : steps.items()) read_step(table, targets, scenario);
  std::ranges::stable_sort(scenario.steps, {}, &Step::at);
  Target all{"all"};
  bool any_shut_down = false;
  for (Step& step : scenario.steps) {
    any_shut_down |= step.shuts_down();
    if (!any_shut_down && std::holds_alternative<testbed::ExpectCutOff>(step.expectation)) {
      Setting{.origin = step.origin, .key = "step.expect.cut_off"}.fail("needs an earlier maintain or shut_down");
    }
    if (step.target.name != all.name) {
      all.ends.insert(all.ends.end(), step.target.ends.begin(), step.target.ends.end());
      all.routers.insert(all.routers.end(), step.target.routers.begin(), step.target.routers.end());
      continue;
    }
    sort_unique(all.ends);
    sort_unique(all.routers);
    step.target = std::exchange(all, {all.name});
  }
}

}  // namespace weir::emulate
