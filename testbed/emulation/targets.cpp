#include "testbed/emulation/targets.hpp"

#include <fmt/format.h>

#include <numeric>
#include <set>

#include "base/sort_unique.hpp"
#include "spf/graph/describe.hpp"
#include "testbed/topology/random_source.hpp"

namespace weir::testbed {
namespace {

template <typename... Values>
[[noreturn]] void refuse(fmt::format_string<Values...> text, Values&&... values) {
  throw std::invalid_argument(fmt::format(text, std::forward<Values>(values)...));
}

/// Names a few of the network's routers and PEs, for an error message.
std::string examples(const Network& network) {
  constexpr std::size_t kShown = 4;
  std::vector<std::string> routers;
  for (std::uint32_t node = 0; node < network.nodes.size() && routers.size() < kShown; ++node) {
    if (network.is_router(NodeId{node}) && network.nodes[node].pe == PeId::none)
      routers.push_back(network.name_of(NodeId{node}));
  }
  std::string text =
      fmt::format("The routers are {}{}", fmt::join(routers, ", "), network.router_count() > kShown ? ", ..." : "");
  if (network.pe_names.empty()) return text;
  return fmt::format("{}, and the PEs {} to {}", text, network.pe_names.front(), network.pe_names.back());
}

}  // namespace

Targets::Targets(const Network& network, const Behaviour& behaviour)
    : network_(network), wiring_(network), link_scope_(behaviour.flags_at_link_scope(network.version())) {
  for (const auto& [node, name] : network.names) named_.emplace(name, node);
}

std::optional<PeId> Targets::find_pe(std::string_view name) const {
  const auto found = std::ranges::find(network_.pe_names, name);
  if (found == network_.pe_names.end()) return std::nullopt;
  return PeId(found - network_.pe_names.begin() + 1);
}

NodeId Targets::router(std::string_view name, std::optional<std::uint32_t> customer) const {
  if (const auto found = named_.find(name); found != named_.end() && network_.is_router(found->second))
    return found->second;
  const auto& nodes = network_.nodes;
  if (name == "busiest") {
    const auto degree = [](const Network::Node& node) {
      return node.role == Network::Node::Role::router ? node.degree : 0;
    };
    return NodeId(std::ranges::max_element(nodes, {}, degree) - nodes.begin());
  }
  const std::optional<PeId> pe = find_pe(name);
  if (!pe) return router_with_id(name, customer);
  const auto fits = [&](const Network::Node& node) {
    return node.pe == *pe && node.customer == customer.value_or(node.customer);
  };
  const auto count = std::ranges::count_if(nodes, fits);
  if (count == 1) return NodeId(std::ranges::find_if(nodes, fits) - nodes.begin());
  if (count == 0) refuse("'{}' is a PE, and OSPF does not see it there", name);
  refuse("'{}' is in {} customers: name it by its router ID in one", name, count);
}

NodeId Targets::router_with_id(std::string_view name, std::optional<std::uint32_t> customer) const {
  const std::size_t slash = name.find('/');
  const auto id = parse_dotted_quad(name.substr(slash + 1));
  std::vector<NodeId> found;
  for (std::uint32_t candidate = 0; id && candidate < network_.customers.size(); ++candidate) {
    const bool matches = slash != name.npos
                             ? name.substr(0, slash) == std::to_string(raw(network_.domain_of(candidate).instance))
                             : candidate == customer.value_or(candidate) || !network_.reuses_ids;
    if (const auto node = matches ? wiring_.find_router(candidate, RouterId{*id}) : std::nullopt)
      found.push_back(*node);
  }
  if (found.empty()) refuse("the network has no '{}'. {}", name, examples(network_));
  if (found.size() > 1)
    refuse("{} customers have a router {}: write it as {}", found.size(), name, network_.name_of(found[0]));
  return found[0];
}

Target Targets::equipment(std::string_view name) const {
  Target target{std::string(name)};
  if (const auto pe = find_pe(name)) {
    for (std::uint32_t end = 0; end < network_.ends.size(); ++end) {
      if (network_.ends[end].pe == *pe) target.ends.push_back(EndId{end});
    }
    for (std::uint32_t node = 0; node < network_.nodes.size(); ++node) {
      if (network_.nodes[node].pe == *pe) target.routers.push_back(NodeId{node});
    }
  } else {
    const NodeId node = router(name);
    target = {network_.name_of(node), {wiring_.ends_of(node).begin(), wiring_.ends_of(node).end()}, {node}};
  }
  return target;
}

Target Targets::links(std::string_view name) const {
  const std::size_t first = name.find(':');
  const std::size_t second = name.find(':', first + 1);
  if (first == name.npos) refuse("'{}' is no link: write A:B, or A:B:LOCAL for one of parallel links", name);
  const std::string_view near_name = name.substr(0, first);
  const std::string_view far_name = name.substr(first + 1, second - first - 1);
  // A PE has a router in many customers, so the CE at the other end decides which one is meant.
  const bool from_pe = find_pe(near_name) && !find_pe(far_name);
  const NodeId near = router(near_name, from_pe ? std::optional(network_[router(far_name)].customer) : std::nullopt);
  const auto lan = named_.find(far_name);
  const NodeId far = lan != named_.end() ? lan->second : router(far_name, network_[near].customer);

  Target target{.name = std::string(name), .whole_links = true};
  std::vector<std::string> locals;
  for (const EndId end : wiring_.ends_of(near)) {
    const NodeId beyond = wiring_.far_node(end);
    const bool over_lan =
        is_lan(network_.link(end).kind) && far != near &&
        std::ranges::any_of(wiring_.ends_of(beyond), [&](EndId port) { return wiring_.far_node(port) == far; });
    if (beyond != far && !over_lan) continue;
    locals.push_back(to_string(spf::interface_of(network_.protocol, network_[end].local)));
    if (second == name.npos || name.substr(second + 1) == locals.back()) target.ends.push_back(end);
  }
  if (locals.empty()) refuse("{} has no link to {}", near_name, far_name);
  if (target.ends.empty())
    refuse("the local ends of {}'s links to {} are {}", near_name, far_name, fmt::join(locals, ", "));
  add_whole_interfaces(target);
  return target;
}

Target Targets::random_links(std::size_t count, std::uint64_t seed) const {
  if (count > network_.links.size())
    refuse("cannot shut down {} links: the network has {}", count, network_.links.size());
  RandomSource random({.seed = seed});
  std::vector<std::uint32_t> links(network_.links.size());
  std::iota(links.begin(), links.end(), 0);
  Target target{.name = fmt::format("{} random links", count), .whole_links = true};
  for (std::size_t at = 0; at < count; ++at) {
    std::swap(links[at], links[at + random.below(links.size() - at)]);
    target.ends.push_back(EndId{2 * links[at] + (is_lan(network_.links[links[at]].kind) ? 0 : random.below(2))});
  }
  add_whole_interfaces(target);
  return target;
}

void Targets::add_whole_interfaces(Target& target) const {
  std::set<std::pair<NodeId, std::uint32_t>> interfaces;
  for (const EndId end : target.ends) {
    const LinkKind kind = network_.link(end).kind;
    if (kind == LinkKind::hybrid || (link_scope_ && kind == LinkKind::point_to_multipoint))
      interfaces.emplace(network_[end].node, network_[end].local);
  }
  for (const auto& [node, local] : interfaces) {
    for (const EndId end : wiring_.ends_of(node)) {
      if (network_[end].local == local) target.ends.push_back(end);
    }
  }
  sort_unique(target.ends);
}

}  // namespace weir::testbed
