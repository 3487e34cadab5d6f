#include "analysis/inspect/topology_listing.hpp"

namespace weir::spf {
namespace {

using Half = Pairing::Half;
using Side = Pairing::Side;

/// Of the items that share a name, keeps only the one with the least rank.
template <typename Item, typename Name, typename Rank>
void keep_best(std::vector<Item>& items, Name name, Rank rank) {
  if (items.size() < 2) return;
  std::ranges::sort(items, {}, [&](const Item& item) { return std::pair(name(item), rank(item)); });
  const auto same = [&](const Item& one, const Item& other) { return name(one) == name(other); };
  items.erase(std::unique(items.begin(), items.end(), same), items.end());
}

NodeName name_of(const Area& area, VertexId vertex) {
  const VertexKey key = area.graph().key(vertex);
  if (!key.network) return {area.id(), RouterId{key.id}};
  if (area.protocol() != Protocol::ospfv2) return {area.id(), RouterId{key.id}, key.interface};
  return {area.id(), area.designated_router(vertex), key.id};
}

bool is_listed(const Graph& graph, const Half& half) {
  return graph.arc(half.id).live && graph.link(half.id).type != tlv::LinkType::virtual_link;
}

void set_interface(LinkEnd& end, Protocol protocol, std::uint32_t value) {
  if (interface_of(protocol, value).is_address) {
    end.address = Address::ipv4(value);
  } else {
    end.interface_id = value;
  }
}

/// The first address of the family that can identify a link. A link-local one cannot (RFC 9552 §5.2.2).
Address first_unique(const std::vector<Address>& addresses, Family family) {
  const auto found = std::ranges::find_if(addresses, [&](const Address& address) {
    const bool link_local =
        family == Family::ipv6 ? address.words[0] >> 22 == 0xfe80 >> 6 : address.words[0] >> 16 == 0xa9fe;
    return address.family == family && address != Address{family} && !link_local;
  });
  return found != addresses.end() ? *found : Address{};
}

/// Fills in the remote interface, which an OSPFv2 Router-LSA does not name. It comes from the paired half if there is
/// one, or else from the Extended Link or TE LSA.
void find_remote_end(const Area& area, VertexId router, const Half& half, const Side& other, HalfLink& link) {
  const Graph& graph = area.graph();
  if (half.match == Pairing::Match::found) {
    return set_interface(link.remote, Protocol::ospfv2, graph.link(other.halves[half.partner].id).local);
  }
  if (link.te) {
    link.remote.address = first_unique(link.te->remote_addresses, Family::ipv4);
    link.remote.interface_id = link.te->interface_ids.value_or(tlv::InterfaceIds{}).remote;
  }
  if (const LinkNote* note = area.notes().find(router, graph.link(half.id))) {
    if (note->remote_address != 0) link.remote.address = Address::ipv4(note->remote_address);
    if (note->remote_interface != 0) link.remote.interface_id = note->remote_interface;
  }
}

/// Fills in the addresses of OSPFv3 links, which only TE LSAs give. Parallel links that have the same addresses get
/// none, and are told apart by their interface IDs.
void take_te_addresses(std::vector<HalfLink>& links, Family family) {
  std::map<std::pair<Address, Address>, HalfLink*> users;
  for (HalfLink& link : links) {
    if (!link.te) continue;
    const std::pair ends(first_unique(link.te->local_addresses, family),
                         first_unique(link.te->remote_addresses, family));
    if (ends.first && ends.second && !users.try_emplace(ends, &link).second) users[ends] = nullptr;
  }
  for (const auto& [ends, link] : users) {
    if (link != nullptr) std::tie(link->local.address, link->remote.address) = ends;
  }
}

/// Describes one half-link of a router. Either TE index may be null.
HalfLink link_of(const Area& area, const Side& local, const Half& half, const Side& remote, const TeIndex* te,
                 const TeIndex* remote_te) {
  const bool v2 = area.protocol() == Protocol::ospfv2;
  const Link& declared = area.graph().link(half.id);
  HalfLink link{{name_of(area, local.router)},
                {name_of(area, remote.router)},
                declared.metric,
                area.graph().arc(half.id).flagged};
  if (te != nullptr) {
    link.local.te_router_ids = te->router_addresses();
    link.te = te->find(declared, local.halves.size() == 1 || !v2);
  }
  if (remote_te != nullptr) link.remote.te_router_ids = remote_te->router_addresses();
  set_interface(link.local, area.protocol(), declared.local);
  if (link.remote.node.lan || !v2) {
    set_interface(link.remote, area.protocol(), link.remote.node.lan.value_or(declared.remote));
  } else {
    find_remote_end(area, local.router, half, remote, link);
  }
  return link;
}

/// A Network-LSA names no interfaces, so a LAN's half-links mirror those of its routers. Their cost is the
/// network-to-router metric of RFC 8042.
HalfLink link_from_network(const Area& area, const Side& router, const Half& half, const Side& lan, const TeIndex* te) {
  const HalfLink to_lan = link_of(area, router, half, lan, te, nullptr);
  HalfLink link{to_lan.remote, to_lan.local,
                area.rules().cost_from_network(router.router, half.id)[Metrics::advertised]};
  if (to_lan.te && to_lan.te->network_to_router_metric)
    link.te = tlv::TeLink{.metric = to_lan.te->network_to_router_metric};
  return link;
}

std::vector<HalfLink> links_from(const Area& area, const Side& local, const Side& remote, const TeIndex* te,
                                 const TeIndex* remote_te) {
  const Graph& graph = area.graph();
  const bool from_lan = graph.extent(local.router).network;
  std::vector<HalfLink> links;
  for (const Half& half : (from_lan ? remote : local).halves) {
    if (!is_listed(graph, half)) continue;
    links.push_back(from_lan ? link_from_network(area, remote, half, local, remote_te)
                             : link_of(area, local, half, remote, te, remote_te));
  }
  // A Router-LSA may list one interface twice.
  const auto name = [](const HalfLink& link) {
    return std::tuple(link.local.address, link.local.interface_id, link.remote.address, link.remote.interface_id);
  };
  keep_best(links, name, [](const HalfLink& link) { return link.metric; });
  if (area.protocol() != Protocol::ospfv2) take_te_addresses(links, family_of(area.protocol()));
  return links;
}

}  // namespace

std::shared_ptr<const TeIndex> NodeLister::te_of(const Area& area, VertexId router) {
  const Graph& graph = area.graph();
  if (area.te_lsas().empty() || graph.extent(router).network) return nullptr;
  if (const auto known = hubs_.find(router); known != hubs_.end()) return known->second;
  auto index = std::make_shared<const TeIndex>(area, RouterId{graph.key(router).id});
  if (graph.extent(router).degree > Graph::kScanLimit) hubs_.emplace(router, index);
  return index;
}

std::optional<ListedNode> NodeLister::node(const Area& area, VertexId vertex) {
  hubs_.erase(vertex);
  const VertexState state = area.state(vertex);
  if (!state.present) return std::nullopt;
  const auto te = te_of(area, vertex);
  return ListedNode{name_of(area, vertex), state.traits, te ? te->router_addresses() : std::vector<Address>{}};
}

std::array<std::vector<HalfLink>, 2> NodeLister::links_between(const Area& area, VertexId one, VertexId other) {
  const Graph& graph = area.graph();
  pairing_.load(graph, one, other);
  const auto listed = [&](const Half& half) { return is_listed(graph, half); };
  const Side& near = pairing_.near();
  const Side& far = pairing_.far();
  if (std::ranges::none_of(near.halves, listed) || std::ranges::none_of(far.halves, listed)) return {};

  if (!graph.extent(one).network && !graph.extent(other).network) pairing_.match(area);
  const auto near_te = te_of(area, one);
  const auto far_te = te_of(area, other);
  return {links_from(area, near, far, near_te.get(), far_te.get()),
          links_from(area, far, near, far_te.get(), near_te.get())};
}

std::vector<ListedPrefix> origins_of(const Domain& domain, PrefixId id) {
  const PrefixTable& table = domain.prefixes();
  std::vector<ListedPrefix> listed;
  if (table.prefix(id).family() == Family::none) return listed;
  table.for_each_origin(id, [&](const Origin& origin) {
    NodeName node;
    if (origin.area == AreaIndex::as_wide) {
      node.router = RouterId{table.prefix(PrefixId{origin.anchor}).words()[0]};
    } else {
      const Area& area = *domain.areas()[raw(origin.area)];
      // RFC 8362 §6.2: beside legacy LSAs, extended ones only annotate.
      if (origin.traits.extended && area.state(origin.vertex()).legacy) return;
      node = name_of(area, origin.vertex());
    }
    listed.push_back({node, table.prefix(id), origin.traits, origin.metric, table.forwarding_address(origin)});
  });
  keep_best(
      listed,
      [](const ListedPrefix& origin) { return std::tuple(origin.node, origin.traits.kind, bool{origin.traits.type2}); },
      [](const ListedPrefix& origin) {
        return std::tuple(bool{origin.traits.extended}, origin.metric, origin.forwarding_address,
                          bool{origin.traits.propagate});
      });
  return listed;
}

}  // namespace weir::spf
