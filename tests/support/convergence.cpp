#include "tests/support/convergence.hpp"

#include <stdexcept>

#include "tests/support/oracle.hpp"

namespace weir::model {
namespace {

void find_areas_from_interfaces(Network& network) {
  for (auto& [id, router] : network.routers) router.areas.clear();
  for (const Link& link : network.links) {
    for (const End& end : link.ends) network.routers.at(end.router).areas.insert(link.area);
  }
  for (const Lan& lan : network.lans) {
    for (const End& member : lan.members) network.routers.at(member.router).areas.insert(lan.area);
  }
  for (const auto& [origin, stub] : network.stubs) network.routers.at(origin.router).areas.insert(origin.area);
  for (auto& [id, router] : network.routers) router.border = router.areas.size() > 1;
}

std::optional<Cost> distance(const Network& network, AreaId area, RouterId from, RouterId to) {
  const AreaGraph graph(network, area);
  if (!graph.has(from)) return std::nullopt;
  const std::map<Node, Cost> distances = graph.distances(from, Metrics::advertised);
  const auto found = distances.find(node_of(to));
  return found != distances.end() ? std::optional(found->second) : std::nullopt;
}

void bring_up_virtual_links(Network& network) {
  const Network without_costs = network;
  for (Link& link : network.links) {
    for (std::size_t side = 0; link.kind == LinkKind::virtual_link && side < 2; ++side) {
      const auto cost = distance(without_costs, link.transit_area, link.ends[side].router, link.ends[1 - side].router);
      link.ends[side].metric = static_cast<std::uint32_t>(cost.value_or(kLsInfinity));
    }
  }
  std::erase_if(network.links, [](const Link& link) {
    return link.ends[0].metric.usual > kMaxLinkMetric || link.ends[1].metric.usual > kMaxLinkMetric;
  });
}

bool is_elected(const Network& network, AreaId nssa, RouterId candidate) {
  return std::ranges::none_of(network.routers, [&](const auto& other) {
    return other.first > candidate && other.second.border && distance(network, nssa, candidate, other.first) &&
           distance(network, kBackbone, candidate, other.first);
  });
}

/// Adds the translations of NSSA-LSAs. The generated networks never have two for one prefix, so no choice is needed.
void translate(Network& network) {
  std::map<Origin<Prefix>, Advertisement> translations;
  const Oracle oracle(network);
  for (const auto& [origin, external] : network.externals) {
    if (origin.area == kBackbone || !external.propagate || !external.forwarding_address) continue;
    for (const auto& [id, router] : network.routers) {
      if (!router.border || !router.areas.contains(origin.area) || !is_elected(network, origin.area, id)) continue;
      const std::vector<Route> routes = oracle.routes(id, Metrics::advertised);
      if (std::ranges::count(routes, origin.destination, &Route::prefix) == 0) continue;
      translations[{kBackbone, id, origin.destination}] = {external.metric, false, external.type2, false,
                                                           external.forwarding_address};
    }
  }
  network.externals.merge(translations);
}

bool leaves_through(const Network& network, RouterId router, const std::set<NextHop>& hops, AreaId area) {
  const AreaGraph graph(network, area);
  return std::ranges::any_of(graph.arcs(), [&](const Arc& arc) {
    return arc.name.router == router && arc.name.type != tlv::LinkType::virtual_link &&
           std::ranges::count(hops, arc.name.local, &NextHop::interface) != 0;
  });
}

bool has_virtual_links(const Network& network, AreaId area) {
  return std::ranges::any_of(network.links, [&](const Link& link) {
    return link.kind == LinkKind::virtual_link && link.transit_area == area;
  });
}

class Summariser {
 public:
  Summariser(const Configuration& configuration, const Network& network)
      : configuration_(configuration), network_(network) {}

  void add(RouterId border, AreaId into, const Oracle::InternalRoute& route) {
    if (route.area == into || (into == kBackbone && route.type == RouteType::inter)) return;
    if (has_virtual_links(network_, into) && leaves_through(network_, border, route.hops, into)) return;
    if (const auto* router = std::get_if<RouterId>(&route.destination)) {
      if (network_.areas.at(into) == AreaKind::normal) boundary_routers[{into, border, *router}] = route.cost;
      return;
    }
    const auto& prefix = std::get<Prefix>(route.destination);
    for (const auto& [range, fixed_cost] : configuration_.ranges) {
      const bool covers = range.router == border && range.area == route.area && route.type == RouteType::intra &&
                          range.destination.contains(prefix.address()) && range.destination.length() < prefix.length();
      if (!covers) continue;
      Cost& cost = networks.try_emplace({into, border, range.destination}, route.cost).first->second;
      cost = fixed_cost.value_or(configuration_.ranges_take_least_cost ? std::min(cost, route.cost)
                                                                       : std::max(cost, route.cost));
      return;
    }
    networks[{into, border, prefix}] = route.cost;
  }

  std::map<Origin<Prefix>, Cost> networks;
  std::map<Origin<RouterId>, Cost> boundary_routers;

 private:
  const Configuration& configuration_;
  const Network& network_;
};

/// Replaces the summaries with those in `costs`. Returns true if that changes any.
template <typename Key>
bool replace(std::map<Key, Advertisement>& summaries, const std::map<Key, Cost>& costs) {
  const bool same = std::ranges::equal(summaries, costs, [](const auto& old, const auto& fresh) {
    return !(old.first < fresh.first) && !(fresh.first < old.first) && old.second.metric.usual == fresh.second;
  });
  summaries.clear();
  for (const auto& [key, cost] : costs) summaries[key].metric = static_cast<std::uint32_t>(cost);
  return !same;
}

/// Has every border router recompute its summaries. Returns true if any changed.
bool summarise_once(const Configuration& configuration, Network& network) {
  Summariser summariser(configuration, network);
  const Oracle oracle(network);
  for (const auto& [id, router] : network.routers) {
    if (!router.border) continue;
    const std::vector<Oracle::InternalRoute> routes = oracle.internal_routes(id);
    for (const AreaId into : router.areas) {
      if (network.areas.at(into) == AreaKind::stub) summariser.networks[{into, id, network.prefix(0, 0)}] = 1;
      if (configuration.without_summaries.contains(into)) continue;
      for (const Oracle::InternalRoute& route : routes) summariser.add(id, into, route);
    }
  }
  const bool changed = replace(network.summaries, summariser.networks);
  return replace(network.asbr_summaries, summariser.boundary_routers) || changed;
}

}  // namespace

Network converge(const Configuration& configuration) {
  Network network = configuration.network;
  find_areas_from_interfaces(network);
  bring_up_virtual_links(network);
  find_areas_from_interfaces(network);
  translate(network);
  for (int round = 0; summarise_once(configuration, network); ++round) {
    if (round == 50) throw std::logic_error("the model's summaries do not settle");
  }
  return network;
}

}  // namespace weir::model
