#include "analysis/drain/witnesses.hpp"

#include "analysis/drain/sandbox.hpp"
#include "base/disjoint_sets.hpp"

namespace weir::spf {
namespace {

class WitnessChooser {
 public:
  WitnessChooser(Sandbox& sandbox, const Equipment& equipment)
      : sandbox_(sandbox), domain_(sandbox.original()), equipment_(equipment) {}

  std::vector<RouterId> run(const Alteration& edits, std::span<const Prefix> destinations) {
    note_advertisers(destinations);
    for (const Cable& link : equipment_.links) {
      for (const VertexId end : {link.router, link.far}) choose_at_link_end(domain_.area(link.area), end);
    }
    for (const RouterId router : equipment_.routers) choose_around_in_each_area(router);
    for (const Alteration::Traits& edit : edits.traits) choose_around(domain_.area(edit.area), edit.router);
    for (const auto& [index, advert, add] : edits.adverts) {
      if (!matters(advert.destination, destinations)) continue;
      if (index == AreaIndex::as_wide) choose_around_in_each_area(RouterId{advert.anchor.id});
      if (index != AreaIndex::as_wide)
        choose_around(domain_.area(index), *domain_.area(index).graph().find(advert.anchor));
    }
    // Traffic for an external with a forwarding address goes to that address, wherever its boundary router is.
    for (const Address& address : forwarding_addresses_) {
      domain_.prefixes().for_each_match(address, [&](PrefixId id) {
        domain_.prefixes().for_each_origin(id, [&](const Origin& origin) {
          const bool internal = origin.traits.kind <= AdvertKind::summary;
          if (internal) choose_around(domain_.area(origin.area), origin.vertex());
        });
        return false;
      });
    }
    for (const RouterId router : advertisers_) choose(router);
    for (const AreaIndex area : areas_) {
      for (const RouterId router : sandbox_.border_routers(area)) choose(router);
      if (!forwarding_addresses_.empty()) choose_hosts_between_parts(domain_.area(area));
    }
    return std::move(chosen_);
  }

 private:
  void note_advertisers(std::span<const Prefix> destinations) {
    for (const Prefix& destination : destinations) {
      const auto id = domain_.prefixes().find(destination);
      if (!id) continue;
      domain_.prefixes().for_each_non_summary(*id, [&](const Origin& origin) {
        if (origin.forwarder != 0) forwarding_addresses_.insert(domain_.prefixes().forwarding_address(origin));
        if (const auto router = domain_.advertiser_of(origin)) advertisers_.insert(*router);
      });
    }
  }

  /// True if a change to an advert of `advertised` can change a route to one of the destinations.
  bool matters(const Prefix& advertised, std::span<const Prefix> destinations) const {
    const auto next = forwarding_addresses_.lower_bound(advertised.address());
    return is_router_destination(advertised) || std::ranges::binary_search(destinations, advertised) ||
           (next != forwarding_addresses_.end() && advertised.contains(*next));
  }

  void choose(RouterId router) {
    if (!equipment_.has_router(router) && domain_.has_router(router) && chosen_set_.insert(router).second) {
      chosen_.push_back(router);
    }
  }

  bool is_ordinary(const Area& area, VertexId vertex) const {
    return !area.graph().extent(vertex).network && !area.state(vertex).traits.border &&
           !advertisers_.contains(area.router_id(vertex)) && !equipment_.has_router(area.router_id(vertex));
  }

  void choose_at_link_end(const Area& area, VertexId vertex) {
    areas_.insert(area.index());
    is_ordinary(area, vertex) ? choose(area.router_id(vertex)) : choose_around(area, vertex);
  }

  /// Chooses the nearest ordinary routers in every direction from `center`, and all the remaining routers on the way to
  /// them, including `center` itself.
  void choose_around(const Area& area, VertexId center) {
    areas_.insert(area.index());
    for (std::vector<VertexId> pending{center}; !pending.empty();) {
      const VertexId vertex = pending.back();
      pending.pop_back();
      if (!expanded_.emplace(area.index(), vertex).second) continue;
      if (!area.graph().extent(vertex).network) choose(area.router_id(vertex));
      for (const Arc& arc : area.graph().arcs(vertex)) {
        if (arc.live) is_ordinary(area, arc.to) ? choose(area.router_id(arc.to)) : pending.push_back(arc.to);
      }
    }
  }

  /// Chooses each router that forbids transit and has links into several parts of the area that nothing else joins. It
  /// may be the only router that reaches both an external's boundary router and its forwarding address.
  void choose_hosts_between_parts(const Area& area) {
    const Graph& graph = area.graph();
    if (graph.no_transit_count() == 0) return;
    DisjointSets parts(graph.size());
    std::vector<VertexId> hosts;
    for (std::uint32_t vertex = 0; vertex < graph.size(); ++vertex) {
      if (!graph.transits(VertexId{vertex})) {
        hosts.push_back(VertexId{vertex});
        continue;
      }
      for (const Arc& arc : graph.arcs(VertexId{vertex})) {
        if (arc.live && graph.transits(arc.to)) parts.unite(vertex, raw(VertexId{arc.to}));
      }
    }
    for (const VertexId host : hosts) {
      std::set<std::uint32_t> reached;
      for (const Arc& arc : graph.arcs(host)) {
        if (arc.live) reached.insert(parts.leader(raw(VertexId{arc.to})));
      }
      if (reached.size() > 1) choose(area.router_id(host));
    }
  }

  void choose_around_in_each_area(RouterId router) {
    for (const auto& area : domain_.areas()) {
      if (const auto vertex = area->find_router(router)) choose_around(*area, *vertex);
    }
  }

  Sandbox& sandbox_;
  const Domain& domain_;
  const Equipment& equipment_;
  std::set<RouterId> advertisers_;
  std::set<Address> forwarding_addresses_;
  std::set<AreaIndex> areas_;
  /// The vertices whose neighbours choose_around() has been through.
  std::set<std::pair<AreaIndex, VertexId>> expanded_;
  std::set<RouterId> chosen_set_;
  std::vector<RouterId> chosen_;
};

}  // namespace

std::vector<RouterId> choose_witnesses(Sandbox& sandbox, const Equipment& equipment, const Alteration& edits,
                                       std::span<const Prefix> destinations) {
  return WitnessChooser(sandbox, equipment).run(edits, destinations);
}

}  // namespace weir::spf
