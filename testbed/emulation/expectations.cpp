#include "testbed/emulation/expectations.hpp"

#include <fmt/format.h>

namespace weir::testbed {
namespace {

std::string names_or(const Network& network, std::span<const NodeId> nodes, std::string_view none) {
  return nodes.empty() ? std::string(none) : names_of(network, nodes);
}

std::string judge(const ExpectLinks& expected, const Evidence& evidence) {
  const Network& network = evidence.network;
  for (const EndId end : expected.links.ends) {
    const DrainLog::Entry* entry = evidence.log.find(end);
    const std::string name = network.name_of(network[end].node) + ':' + network.name_of(network[far_end(end)].node);
    const LinkState state = entry != nullptr ? entry->state() : LinkState::unflagged;
    if (state != expected.state)
      return fmt::format("{} is {}, not {}", name, to_string(state), to_string(expected.state));
    const std::vector<NodeId> blame = entry != nullptr ? evidence.log.blame(*entry) : std::vector<NodeId>();
    if (expected.blame && blame != *expected.blame) {
      return fmt::format("the blame for {} is on {}, not {}", name, names_or(network, blame, "nobody"),
                         names_or(network, *expected.blame, "nobody"));
    }
  }
  return "";
}

std::string judge(const ExpectCounts& expected, const Evidence& evidence) {
  for (std::uint8_t state = 0; state < kLinkStates; ++state) {
    const std::uint64_t count = evidence.log.counts()[state];
    if (expected.counts[state].value_or(count) == count) continue;
    return fmt::format("{} links are {}, not {}", count, to_string(LinkState{state}), *expected.counts[state]);
  }
  return "";
}

std::string judge(const ExpectRoute& expected, const Evidence& evidence) {
  const Network& network = evidence.network;
  const Root root{network[expected.from].id, network.domain_of(network[expected.from].customer), Metrics::advertised};
  const std::optional<Route> route = evidence.engine.longest_match(root, expected.to);
  const std::string from = network.name_of(expected.from);
  if (route.has_value() != expected.reachable) {
    return fmt::format("{} has {} route to {}", from, route ? "a" : "no", to_string(expected.to));
  }
  if (!route) return "";
  if (expected.cost.value_or(route->cost) != route->cost) {
    return fmt::format("{}'s route to {} costs {}, not {}", from, to_string(expected.to), route->cost, *expected.cost);
  }
  std::vector<NodeId> via;
  const std::uint32_t customer = network[expected.from].customer;
  for (std::uint32_t node = network.customers[customer].first_node; node < network.end_of(customer).first_node;
       ++node) {
    if (std::ranges::count(*route->next_hops, network.nodes[node].id, &NextHop::neighbor) != 0)
      via.push_back(NodeId{node});
  }
  if (!expected.via || via == *expected.via) return "";
  return fmt::format("{}'s route to {} is via {}, not {}", from, to_string(expected.to),
                     names_or(network, via, "no router"), names_or(network, *expected.via, "no router"));
}

std::string judge(const ExpectCutOff& expected, const Evidence& evidence) {
  if (evidence.assessment == nullptr) return "no link has been shut down";
  const std::vector<NodeId>& sites = evidence.assessment->cut_off;
  if (!expected.sites) {
    return sites.size() == expected.count
               ? ""
               : fmt::format("{} sites would be cut off, not {}", sites.size(), expected.count);
  }
  if (sites == *expected.sites) return "";
  return fmt::format("{} would be cut off, not {}", names_or(evidence.network, sites, "no site"),
                     names_or(evidence.network, *expected.sites, "none"));
}

}  // namespace

std::string names_of(const Network& network, std::span<const NodeId> nodes) {
  std::string text;
  for (const NodeId node : nodes) text.append(text.empty() ? "" : ",").append(network.name_of(node));
  return text;
}

std::string check(const Expectation& expectation, const Evidence& evidence) {
  return std::visit([&](const auto& expected) { return judge(expected, evidence); }, expectation);
}

}  // namespace weir::testbed
