// What the route calculation is asked, and the values that it answers with.
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "tlv/address.hpp"
#include "tlv/traffic_engineering.hpp"

namespace weir {

/// `advertised` is how routers forward now. `enforced` is how they will once both ends of each flagged link have acted.
enum class Metrics : std::uint8_t { advertised, enforced };

/// The sum of the metrics along a path.
using Cost = std::uint64_t;

struct RoutingOptions {
  Dialect dialect = Dialect::rfc8379;
  /// The MT-ID of RFC 4915. OSPFv3 has only topology 0.
  std::uint8_t topology = 0;
  /// RFC 4915 §4: links are in topology 0 only if they give a metric for MT-ID 0.
  bool default_exclusion = false;
  /// RFC 2328 §16.4.1 applies when this is off. OSPFv3 ignores it.
  bool rfc1583_compatibility = false;
};

/// A router's own end of a link: its address or, on unnumbered and OSPFv3 links, its interface ID.
struct Interface {
  std::uint32_t value = 0;
  bool is_address = false;
  bool operator==(const Interface&) const = default;
  auto operator<=>(const Interface&) const = default;
};

struct NextHop {
  /// Empty where the database names none.
  Address address;
  /// Zero for a forwarding address on an attached network.
  RouterId neighbor{};
  /// The root's outgoing interface. Zero for a forwarding address on an attached network.
  Interface interface;
  bool operator==(const NextHop&) const = default;
  auto operator<=>(const NextHop&) const = default;
};

/// A sorted set of next hops, shared by all routes that have the same set. An empty set means that the network is
/// attached.
using NextHops = std::shared_ptr<const std::vector<NextHop>>;

enum class RouteType : std::uint8_t { intra, inter, ext1, ext2 };

struct Route {
  Prefix prefix;
  RouteType type{};
  /// For ext2, the cost to the ASBR or forwarding address.
  Cost cost = 0;
  /// Zero unless the type is ext2.
  Cost type2_cost = 0;
  NextHops next_hops;

  bool operator==(const Route& other) const {
    return prefix == other.prefix && type == other.type && cost == other.cost && type2_cost == other.type2_cost &&
           *next_hops == *other.next_hops;
  }
};

/// A change to one prefix's route. At least one of the two routes is present, and they differ.
struct RouteDelta {
  std::optional<Route> before;
  std::optional<Route> after;
  const Prefix& prefix() const { return after ? after->prefix : before->prefix; }
};

/// Names one router's side of a link.
struct LinkName {
  AreaId area{};
  RouterId router{};
  /// The Link ID: a router's ID, or on an OSPFv2 LAN the designated router's address.
  std::uint32_t neighbor = 0;
  Interface local;
  tlv::LinkType type{};
  bool operator==(const LinkName&) const = default;
  auto operator<=>(const LinkName&) const = default;
};

/// One direction of a link, in one view of the metrics.
struct LinkStatus {
  LinkName link;
  Metric metric{};
  /// The link passes the two-way check.
  bool adjacent = false;
  /// One end or both have flagged the link for shutdown.
  bool shut_down = false;
  /// The Link TLV of this direction's TE LSA, if it has one.
  std::optional<tlv::TeLink> te;
};

/// What a what-if does to a link.
enum class LinkAction : std::uint8_t { shut_down, fail, cost };

struct PathRequest {
  RouterId from{};
  /// The destination: a router's ID, or else any address.
  Address to;
  /// The bandwidth, in bytes a second, that each link must have unreserved at `priority`.
  std::optional<float> bandwidth;
  std::uint8_t priority = 7;
  /// Masks of administrative groups (RFC 3209 §4.7.4).
  std::uint32_t include_any = 0;
  std::uint32_t include_all = 0;
  std::uint32_t exclude_any = 0;
  bool te_metric = false;
  /// No constraint may be given up.
  bool strict = false;

  bool has_affinities() const { return (include_any | include_all | exclude_any) != 0; }
  bool constrained() const { return bandwidth || has_affinities() || te_metric; }
};

std::string_view to_string(Metrics metrics);
std::string_view to_string(RouteType type);
std::string to_string(const Interface& interface);
/// The address; or else NEIGHBOUR-ID%INTERFACE-ID, or the neighbour's ID alone.
std::string to_string(const NextHop& hop);
/// `direct`, or a list with commas in which no text is repeated.
std::string to_string(const NextHops& hops);

/// Gives the word for a router in a sentence: its name, or its ID.
using RouterNamer = std::function<std::string(RouterId)>;
inline std::string router_id_text(RouterId router) { return to_string(router); }
/// `A:B:LOCAL`, as the commands take it.
std::string link_text(const LinkName& link, const RouterNamer& name = router_id_text);
/// `a, b, c, and 5 more`, from the first few of `count` routers.
std::string list_routers(std::span<const RouterId> first, std::uint64_t count, const RouterNamer& name);

}  // namespace weir
