// Decodes BGP-LS: an UPDATE into its NLRI, and those and their attribute into what OSPF said (RFC 9552 §5).
//
// §8.2.2 gives a fault one of three outcomes. If the NLRI cannot be told apart, the session is reset. A malformed NLRI
// is discarded. A malformed attribute is discarded whole, and its NLRI stays.
#pragma once

#include "analysis/inspect/topology_listing.hpp"
#include "bgp/link_state_codes.hpp"
#include "bgp/message.hpp"

namespace weir::bgp {

/// It views the message's bytes.
struct LinkStateUpdate {
  /// Each is a whole NLRI, with its type and length, and after any path identifier.
  struct Path {
    Bytes nlri;
    std::uint32_t id = 0;
  };
  std::vector<Path> withdrawn;
  std::vector<Path> announced;
  /// Nothing if the UPDATE has no BGP-LS Attribute.
  std::optional<Bytes> attribute;
  bool is_end_of_rib = false;

  /// True if the UPDATE is about other address families.
  bool empty() const { return withdrawn.empty() && announced.empty() && !is_end_of_rib; }
};

/// `has_path_ids` is set if the session has negotiated ADD-PATH for BGP-LS (RFC 7911).
std::variant<LinkStateUpdate, Fault> read_link_state_update(Bytes body, bool has_path_ids = false);

/// An NLRI from OSPF.
struct Nlri {
  enum class Kind : std::uint8_t { node, link, prefix };
  /// One end of a link. Whatever the NLRI leaves out is empty or zero.
  struct End {
    spf::NodeName node;
    Address address;
    std::uint32_t interface_id = 0;
  };

  Kind kind{};
  Version version{};
  std::uint64_t identifier = 0;
  End local;
  End remote;
  std::uint16_t topology = 0;
  Prefix prefix;
  link_state::OspfRouteType route_type = link_state::OspfRouteType::intra;
};

/// Why an NLRI gives no Nlri.
enum class Unread : std::uint8_t {
  is_is,
  /// It is of another source or another type, which a consumer may ignore.
  other_kind,
  /// It is from OSPF, and breaks a rule of §8.2.2 or lacks a descriptor that it must have.
  malformed,
};
std::variant<Nlri, Unread> read_nlri(Bytes bytes);

/// The TLVs of a BGP-LS Attribute that weir uses.
struct LinkStateAttribute {
  std::optional<std::uint8_t> node_flags;
  std::string name;
  std::vector<Address> te_router_ids;

  std::optional<std::uint32_t> igp_metric;
  bool shutdown = false;
  /// A link that its addresses describe may have its identifiers here (§5.2.2).
  std::optional<tlv::InterfaceIds> interface_ids;
  /// It has no type, neighbour or addresses, since those are in the NLRI.
  tlv::TeLink te;

  std::optional<std::uint32_t> prefix_metric;
  std::uint8_t prefix_flags = 0;
  Address forwarding_address;

  bool has_te() const { return te != tlv::TeLink(); }
};

/// Nothing if the attribute is malformed.
std::optional<LinkStateAttribute> read_attribute(Bytes attribute);

}  // namespace weir::bgp
