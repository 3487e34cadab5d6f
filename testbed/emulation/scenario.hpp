// A network, and the timed steps of an operator who works on it.
#pragma once

#include <variant>

#include "spf/graph/results.hpp"
#include "testbed/emulation/emulator.hpp"

namespace weir::testbed {

/// What a step is about.
struct Target {
  std::string name;
  /// Sorted. Each is the end that acts.
  std::vector<EndId> ends;
  /// Those that go when it is pulled: a router itself, or the parts of a PE that OSPF sees.
  std::vector<NodeId> routers;
  /// It names links, and not the equipment at one end of them.
  bool whole_links = false;
};

/// A drain state, or `unflagged`: no router advertises a shutdown, or the listener has not heard of it.
enum class LinkState : std::uint8_t { drained, in_use, last_resort, unflagged };
constexpr std::size_t kLinkStates = 4;
std::string_view to_string(LinkState state);

struct ExpectLinks {
  Target links;
  LinkState state{};
  /// The routers that have not raised their metric.
  std::optional<std::vector<NodeId>> blame;
};
/// Of the links that are shut down.
struct ExpectCounts {
  std::array<std::optional<std::uint64_t>, kLinkStates> counts;
};
/// As routers forward now.
struct ExpectRoute {
  NodeId from{};
  Address to;
  bool reachable = true;
  std::optional<Cost> cost;
  std::optional<std::vector<NodeId>> via;
};
/// About the last step that shut links down.
struct ExpectCutOff {
  std::uint64_t count = 0;
  std::optional<std::vector<NodeId>> sites;
};
using Expectation = std::variant<ExpectLinks, ExpectCounts, ExpectRoute, ExpectCutOff>;

struct Step {
  enum class Verb : std::uint8_t { maintain, shut_down, restore, fail, flap_down, flap_up, expect };

  Millis at{};
  Verb verb{};
  Target target;
  Expectation expectation;
  /// Where it was written.
  std::string origin;

  bool shuts_down() const { return verb <= Verb::shut_down; }
};

std::string_view to_string(Step::Verb verb);

struct Scenario {
  Network network;
  Behaviour behaviour;
  /// In order of time.
  std::vector<Step> steps;
  std::uint64_t seed = 1;
  /// The run lasts at least this long, and until the network has settled after the last step.
  Millis duration{};
};

void apply(Step::Verb verb, const Target& target, Emulator& emulator);
/// Runs it from start to end, with no regard to expectations.
void play(const Scenario& scenario, Emulator& emulator);

}  // namespace weir::testbed
