// A network to emulate, as it is configured: its customers, routers, LANs and links.
#pragma once

#include <map>
#include <unordered_map>

#include "speaker/config.hpp"
#include "tlv/build_v2.hpp"
#include "tlv/build_v3.hpp"
#include "tlv/traffic_engineering.hpp"

namespace weir::testbed {

/// The emulator's clock, from the start of a run.
using Millis = std::chrono::milliseconds;
/// Generated traffic starts on 2026-01-01, so that the same seed always gives the same bytes.
constexpr std::chrono::seconds kStart{1'767'225'600};

/// A router or a LAN.
enum class NodeId : std::uint32_t {};
/// One end of a link. A link's two are neighbours, with the even one first.
enum class EndId : std::uint32_t {};
/// A provider edge, counted from 1.
enum class PeId : std::uint16_t { none };

constexpr EndId first_end(std::uint32_t link) { return EndId{2 * link}; }
constexpr EndId second_end(std::uint32_t link) { return EndId{2 * link + 1}; }
constexpr EndId far_end(EndId end) { return EndId{raw(end) ^ 1}; }
constexpr std::uint32_t link_of(EndId end) { return raw(end) / 2; }

/// The link types of RFC 8379 §5.
enum class LinkKind : std::uint8_t { unnumbered, point_to_point, point_to_multipoint, hybrid, broadcast, nbma };

std::string_view to_string(LinkKind kind);
constexpr bool is_lan(LinkKind kind) { return kind >= LinkKind::broadcast; }

struct Network {
  struct Node {
    enum class Role : std::uint8_t { router, lan, outside };

    RouterId id{};
    std::uint32_t customer = 0;
    std::uint32_t degree = 0;
    /// The PE that it is a part of, in an L3VPN.
    PeId pe{};
    Role role{};
    /// It has neither RFC 8379 nor RFC 8042.
    bool legacy = false;
  };

  struct End {
    NodeId node{};
    /// Among its node's, from 1. It is the ID of the link's own LSAs.
    std::uint32_t number : 31 = 0;
    /// It is the first link of its interface, which on most interfaces is the only one.
    bool leads : 1 = true;
    /// The interface's address or ID.
    std::uint32_t local = 0;
    /// At a LAN's end, the Network-to-Router Metric.
    std::uint16_t cost = 0;
    /// The PE at which the circuit leaves this end.
    PeId pe{};
  };

  /// A link to a LAN has the router's end first.
  struct Link {
    std::uint16_t delay_ms = 1;
    LinkKind kind{};
    /// Zero if its routers advertise no subnet for it.
    std::uint8_t prefix_length = 0;
  };

  /// What few ends have.
  struct Attributes {
    /// Without the fields that name the link.
    std::optional<tlv::TeLink> te;
    std::vector<tlv::v2::TopologySpec> topologies;
  };

  /// What a router from a capture says beside its links.
  struct Captured {
    std::uint8_t flags = 0;
    std::uint32_t v3_options = tlv::v3::kUsualOptions;
    /// Stub networks, virtual links, and links with no other half.
    std::vector<tlv::v2::LinkSpec> v2_links;
    std::vector<tlv::v3::LinkSpec> v3_links;
    /// Summaries, externals and the like, which are refreshed and never changed.
    std::vector<std::uint32_t> carried;
  };

  /// One OSPF instance. Its nodes and ends reach up to the next one's.
  struct Customer {
    std::uint32_t first_node = 0;
    std::uint32_t first_end = 0;
  };

  /// A router's place on a segment.
  struct Member {
    NodeId router{};
    std::uint16_t cost = 1;
    PeId pe{};
    std::uint16_t input_cost = 0;
  };

  const Node& operator[](NodeId node) const { return nodes[raw(node)]; }
  const End& operator[](EndId end) const { return ends[raw(end)]; }
  const Link& link(EndId end) const { return links[link_of(end)]; }
  const Node& node(EndId end) const { return (*this)[(*this)[end].node]; }
  bool is_router(NodeId node) const { return (*this)[node].role == Node::Role::router; }
  Version version() const { return version_of(protocol); }
  bool numbered(EndId end) const { return version() == Version::v2 && (*this)[end].local >> 24 != 0; }
  /// Null if it has none.
  const Attributes* attributes_of(EndId end) const;
  const Captured* captured_of(NodeId router) const;
  /// Where the customer's nodes and ends stop.
  Customer end_of(std::uint32_t customer) const;
  std::size_t router_count() const;

  /// A lone customer is untagged. Others have a VLAN each, or past 4,094 a pair.
  speaker::Segment vlans_of(std::uint32_t customer) const;
  /// As `--instance vlan` numbers it.
  DomainId domain_of(std::uint32_t customer) const;
  /// The name that it was given, or else its ID.
  std::string name_of(NodeId node) const;
  /// Its ID as an IPv4 address, or at the end of 2001:db8::.
  Address loopback_of(NodeId router) const;

  /// What follows is added to it.
  void add_customer();
  NodeId add_node(RouterId id, Node::Role role = Node::Role::router, PeId pe = PeId::none);
  /// Numbers the ends. One with no `local` gets its number for an interface ID. Returns the first.
  EndId add_link(const Link& link, End one, End other);
  /// With addresses from 100.64.0.0/10. A point-to-multipoint segment's first member is its hub, and a LAN's is its
  /// designated router. Throws std::length_error when the addresses run out.
  void add_segment(LinkKind kind, std::span<const Member> members, std::uint16_t delay_ms);

  /// Puts a router of this ID between the network and a port, with a link to each of `anchors`. The port carries one
  /// instance, so the customers become one. Returns the router's end of the port's link.
  EndId add_gateway(RouterId id, const speaker::InterfaceConfig& port, std::span<const NodeId> anchors);
  /// One customer by itself, with its nodes and ends counted from zero. It has no names, and nothing carried.
  Network slice(std::uint32_t customer) const;

  Protocol protocol = Protocol::ospfv2;
  AreaId area{};
  speaker::AreaType area_type{};
  /// Every link has a TE LSA, and not only those with TE attributes.
  bool traffic_engineering = false;
  bool reuses_ids = false;

  std::vector<Customer> customers;
  std::vector<Node> nodes;
  std::vector<End> ends;
  std::vector<Link> links;
  std::unordered_map<EndId, Attributes> attributes;
  std::unordered_map<NodeId, Captured> captured;
  std::vector<Buffer> carried;
  std::map<NodeId, std::string> names;
  /// From the first PE on.
  std::vector<std::string> pe_names;
  std::uint32_t addresses_used = 0;
};

}  // namespace weir::testbed
