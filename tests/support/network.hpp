// A model of an OSPF network, as it is configured. Tests originate its LSAs, and work out its routes without them.
#pragma once

#include <map>
#include <set>

#include "spf/graph/results.hpp"

namespace weir::model {

constexpr AreaId kBackbone = AreaId::backbone;
constexpr std::uint32_t kMaxLinkMetric = 0xffff;
constexpr std::uint32_t kLsInfinity = 0xffffff;
/// The one topology that the model has beside the default.
constexpr std::uint8_t kOtherTopology = 32;

struct Metric {
  Metric(std::uint32_t value = 1) : usual(value) {}
  std::uint32_t usual;
  /// Empty if the link or prefix is not in kOtherTopology.
  std::optional<std::uint32_t> other;

  std::optional<std::uint32_t> in(std::uint8_t topology) const { return topology == 0 ? usual : other; }
};

/// Which OSPFv3 LSAs a router sends (RFC 8362 §6).
enum class Encoding : std::uint8_t { legacy, full, sparse };

struct Router {
  std::set<AreaId> areas{AreaId::backbone};
  /// The router has Router-LSAs.
  bool up = true;
  /// The router's other LSAs stay in the database while it is down.
  bool lingers = false;
  bool border = false;
  bool as_boundary = false;
  /// OSPFv2's H bit is set, or OSPFv3's R bit is clear.
  bool host = false;
  bool knows_host_bit = false;
  bool knows_two_part_metric = false;

  // OSPFv3 only.
  bool v6_bit = true;
  bool link_lsas = true;
  Encoding encoding = Encoding::full;
  std::size_t links_per_lsa = 2000;

  /// True if the database has any LSA of the router.
  bool speaks() const { return up || lingers; }
};

/// How an end flags its link. The drafts' forms are those of the network's dialect.
enum class Flag : std::uint8_t { none, rfc8379, draft, draft05_link_scope };

/// How an OSPFv2 end names the remote end.
enum class Hint : std::uint8_t { none, remote_address, frr_remote_address, interface_ids };

/// One router's side of a link or LAN.
struct End {
  RouterId router{};
  /// A number that is unique in the network. It also serves as the opaque ID of the end's LSAs.
  std::uint32_t serial = 0;
  std::uint32_t interface_id = 0;
  /// The interface's address. An unnumbered end borrows this one, and OSPFv3 makes a link-local address from it.
  std::uint32_t address = 0;
  Metric metric;
  /// The link is in the router's Router-LSA.
  bool listed = true;
  Flag flag = Flag::none;
  /// The end advertises MaxLinkMetric in place of its metric.
  bool raised = false;

  // OSPFv2 only.
  Hint hint = Hint::none;
  /// It has an Extended Link LSA even with nothing to say, so that a restore is a re-origination and not a purge.
  bool keeps_lsa = false;
  /// A second Extended Link LSA, with a higher opaque ID, contradicts the first.
  bool contradicted = false;

  // LANs only.
  bool in_network_lsa = true;
  std::optional<Metric> from_network;
};

enum class LinkKind : std::uint8_t { numbered, unnumbered, multipoint, virtual_link };

struct Link {
  AreaId area{};
  LinkKind kind{};
  std::array<End, 2> ends;
  AreaId transit_area{};
};

struct Lan {
  AreaId area{};
  Prefix prefix;
  /// The first member is the designated router.
  std::vector<End> members;
};

/// Who advertises a destination, and where.
template <typename Destination>
struct Origin {
  AreaId area{};
  RouterId router{};
  Destination destination{};
  bool operator<(const Origin& other) const {
    return std::tie(area, router, destination) < std::tie(other.area, other.router, other.destination);
  }
};

struct Advertisement {
  Metric metric;
  /// OSPFv3's NU bit.
  bool no_unicast = false;

  // Externals only.
  bool type2 = false;
  bool propagate = false;
  Address forwarding_address;
};

enum class AreaKind : std::uint8_t { normal, stub, nssa };

struct Network {
  Protocol protocol = Protocol::ospfv2;
  RoutingOptions options;
  std::map<AreaId, AreaKind> areas{{AreaId::backbone, AreaKind::normal}};
  std::map<RouterId, Router> routers;
  std::vector<Link> links;
  std::vector<Lan> lans;
  std::map<Origin<Prefix>, Advertisement> stubs;
  std::map<Origin<Prefix>, Advertisement> summaries;
  std::map<Origin<RouterId>, Advertisement> asbr_summaries;
  /// AS-external-LSAs are filed under the backbone's ID, and NSSA-LSAs under their area's.
  std::map<Origin<Prefix>, Advertisement> externals;

  bool is_v2() const { return protocol == Protocol::ospfv2; }

  /// An IPv4 value, or its image in 2001:db8::/32 where the protocol routes IPv6.
  Address address(std::uint32_t value) const;
  Prefix prefix(std::uint32_t value, unsigned length) const;
  /// The address by which neighbours reach this end.
  Address address_on_link(const End& end) const;

  // These add the routers that they name, give out addresses, and return the new item's index.
  /// A multipoint link joins the interfaces that the two routers have on the area's one such segment.
  std::size_t connect(RouterId a, RouterId b, Metric metric, LinkKind kind = LinkKind::numbered, AreaId area = {});
  std::size_t add_lan(AreaId area = {});
  std::size_t join_lan(std::size_t lan, RouterId router, Metric metric);

  /// The /30 of a numbered link.
  Prefix subnet_of(const Link& link) const { return prefix(link.ends[0].address, 30); }

 private:
  End new_end(RouterId router, AreaId area, Metric metric);

  std::uint32_t serials_ = 0;
  std::uint32_t subnets_ = 0;
  std::uint32_t lan_subnets_ = 0;
  std::map<RouterId, std::uint32_t> interfaces_;
  std::map<Prefix, std::uint32_t> lan_hosts_;
};

}  // namespace weir::model
