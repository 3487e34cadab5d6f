// Translates OSPFv2, OSPFv3 and extended LSAs into one description: vertices, links, notes about links, and adverts of
// destinations. The rest of spf/ works from that description, and parses no LSA's body for routing.
#pragma once

#include "lsdb/record.hpp"
#include "spf/graph/results.hpp"

namespace weir::spf {

/// Identifies a vertex. A router has its router ID. A network is known by its designated router: by that router's
/// address in OSPFv2, and by its router ID and interface ID in OSPFv3.
struct VertexKey {
  std::uint32_t id = 0;
  std::uint32_t interface = 0;
  bool network = false;

  static VertexKey of(RouterId router) { return {raw(router)}; }
  bool operator==(const VertexKey&) const = default;
};

/// A network's link to an attached router has this type, which no LSA uses.
constexpr tlv::LinkType kAttachment{0};

/// One direction of a link, as its LSA declares it.
struct Link {
  /// The Link ID, or the neighbour's router ID.
  std::uint32_t neighbor = 0;
  /// The Link Data, or the interface ID.
  std::uint32_t local = 0;
  /// The neighbour's interface ID, in OSPFv3.
  std::uint32_t remote = 0;
  std::uint16_t metric = 0;
  tlv::LinkType type{};
  /// The link is not in the chosen topology (RFC 4915). It is kept because it still helps to tell parallel links apart.
  bool excluded = false;

  VertexKey far_end() const {
    const bool network = type == tlv::LinkType::transit;
    return {neighbor, network ? remote : 0, network};
  }
  /// True if both are the same link, whatever their metrics.
  bool same_link(const Link& other) const {
    return neighbor == other.neighbor && local == other.local && remote == other.remote && type == other.type;
  }
  bool operator==(const Link&) const = default;
};

struct MetricChange {
  /// The link's position among those that Describer::links() gives for the LSA.
  std::uint16_t position = 0;
  std::uint16_t metric = 0;
};

/// RFC 2328 gives no way to tell an ifIndex from an address, but no interface has an address in 0.0.0.0/8.
constexpr Interface interface_of(Protocol protocol, std::uint32_t local) {
  return {local, protocol == Protocol::ospfv2 && local >> 24 != 0};
}

/// What a Router-LSA says of the router itself.
struct RouterTraits {
  /// Bits B, E and V: an area border router, an AS boundary router, and an end of a virtual link (RFC 2328 A.4.2).
  bool border : 1 = false;
  bool boundary : 1 = false;
  bool virtual_endpoint : 1 = false;
  /// RFC 8770's H bit.
  bool host : 1 = false;
  /// OSPFv3's R bit is clear, so the router carries no transit.
  bool not_forwarding : 1 = false;
  /// OSPFv3's V6 bit is clear, so the router is left out of IPv6 routing.
  bool excluded : 1 = false;
  /// The E option: the area carries AS-external-LSAs.
  bool takes_externals : 1 = false;
  bool operator==(const RouterTraits&) const = default;
};

/// What an Extended Link TLV or a Router-Link TLV adds to a link.
struct LinkNote {
  /// The link that the note is about. The metric here is the Network-to-Router Metric (RFC 8042 §3.2), or zero.
  Link link;
  /// The ID of the note's LSA. Of several notes about one link, that with the lowest ID counts (RFC 7684 §3.1).
  std::uint32_t lsa_id = 0;
  /// The link's remote end, from sub-TLVs 8 and 9 (RFC 8379 §4.2 and §4.3). Each is zero if the note does not give it.
  std::uint32_t remote_address = 0;
  std::uint32_t remote_interface = 0;
  bool shutdown = false;

  bool operator==(const LinkNote&) const = default;
};

enum class AdvertKind : std::uint8_t {
  stub,
  /// An OSPFv2 transit network, which does not share its route with another (RFC 2328 §16.1 (4)).
  network,
  /// An AS boundary router, as its own Router-LSA shows it.
  boundary_router,
  summary,
  external,
  nssa,
};

struct AdvertTraits {
  AdvertKind kind = AdvertKind::stub;
  bool type2 : 1 = false;
  /// RFC 3101's P bit.
  bool propagate : 1 = false;
  /// From an extended LSA.
  bool extended : 1 = false;
  bool operator==(const AdvertTraits&) const = default;
};

/// A destination as one LSA advertises it. It is reached through the vertex `anchor`, at `metric` more than that
/// vertex's cost.
struct Advert {
  Prefix destination;
  Metric metric{};
  VertexKey anchor;
  AdvertTraits traits;
  Address forwarding_address;
  bool operator==(const Advert&) const = default;
};

/// The key of an AS boundary router as a destination. Such routers share a table with networks, as prefixes of no
/// family.
inline Prefix router_destination(RouterId router) { return {Address{Family::none, {raw(router)}}, 32}; }
inline bool is_router_destination(const Prefix& destination) { return destination.family() == Family::none; }

struct Capabilities {
  bool two_part_metric = false;
  bool host_router = false;
};

/// What an LSA contributes, which decides the code that handles its changes.
enum class Role : std::uint8_t {
  /// Router- and Network-LSAs.
  vertex,
  /// OSPFv2's Extended Link LSAs.
  extended_link,
  /// OSPFv3's Link-LSAs.
  link_address,
  /// A Router Information LSA of area or AS scope.
  capabilities,
  /// A Router Information LSA of link scope.
  link_information,
  traffic_engineering,
  /// A grace-LSA, which announces a graceful restart.
  grace,
  /// Any other LSA gives adverts, or nothing.
  other,
};

/// Reads the LSAs of one protocol. The methods that take `out` append to it. Any thread may call any method.
class Describer {
 public:
  Describer(Protocol protocol, const RoutingOptions& options) : protocol_(protocol), options_(options) {}

  Protocol protocol() const { return protocol_; }
  const RoutingOptions& options() const { return options_; }

  Role role(tlv::Lsa lsa) const;
  /// The vertex that a Router- or Network-LSA describes; for any other LSA, its advertising router.
  VertexKey vertex(tlv::Lsa lsa) const {
    if (!is_network(lsa)) return VertexKey::of(lsa.advertising_router());
    return v2() ? VertexKey{lsa.id(), 0, true} : VertexKey{raw(lsa.advertising_router()), lsa.id(), true};
  }
  /// True for the extended LSAs of RFC 8362.
  bool extended(tlv::Lsa lsa) const { return !v2() && is_v3_extended(lsa); }
  RouterTraits traits(tlv::Lsa router_lsa) const;
  /// The links to other vertices, so no stub networks. The Router-LSA of a listener such as weir gives none, which
  /// keeps the listener out of every path and verdict (tlv/listener.hpp).
  void links(tlv::Lsa lsa, std::vector<Link>& out) const;
  void notes(tlv::Lsa lsa, std::vector<LinkNote>& out) const;
  void adverts(tlv::Lsa lsa, std::vector<Advert>& out) const;
  /// Recognises the usual re-origination of a Router-LSA, in which only metrics of links() have changed, by comparing
  /// the bytes. If so, it appends those changes and returns true. It may return false for an unusual layout, and the
  /// caller then reads the LSA in full.
  bool metric_changes(tlv::Lsa before, tlv::Lsa after, std::vector<MetricChange>& out) const;
  /// The MT-IDs for which the LSA's links have metrics, with repeats.
  void topologies(tlv::Lsa router_lsa, std::vector<std::uint8_t>& out) const;
  Capabilities capabilities(tlv::Lsa router_info) const;
  /// True if this LSA of link scope signals the shutdown of the link that it was sent on (draft -05 §3.2).
  bool signals_link_shutdown(tlv::Lsa router_info) const;
  Address link_address(tlv::Lsa link_lsa) const;

 private:
  bool v2() const { return protocol_ == Protocol::ospfv2; }
  bool is_network(tlv::Lsa lsa) const {
    return v2() ? lsa.type(Version::v2) == tlv::v2_type::kNetwork : is_v3_network(lsa);
  }
  static bool is_v3_network(tlv::Lsa lsa);
  static bool is_v3_extended(tlv::Lsa lsa);
  void v2_adverts(tlv::Lsa lsa, std::vector<Advert>& out) const;
  void v3_adverts(tlv::Lsa lsa, std::vector<Advert>& out) const;

  Protocol protocol_;
  RoutingOptions options_;
};

}  // namespace weir::spf
