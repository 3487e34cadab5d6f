// The configuration of an OSPF speaker: its interfaces and their authentication keys.
#pragma once

#include <string>
#include <vector>

#include "tlv/framing.hpp"

namespace weir::speaker {

using tlv::MacAddress;

enum class NetworkType : std::uint8_t {
  /// Broadcast once a Hello names a designated router, and point-to-point until then.
  automatic,
  point_to_point,
  point_to_multipoint,
  broadcast,
  /// As broadcast, but with configured neighbours and no multicast.
  nbma,
};
enum class AreaType : std::uint8_t { normal, stub, nssa };
enum class Algorithm : std::uint8_t { simple, md5, hmac_sha1, hmac_sha256, hmac_sha384, hmac_sha512 };
/// How a router that departs from RFC 5709 §3.3 or RFC 7166 §4.5 prepares an HMAC key.
enum class KeyVariant : std::uint8_t {
  standard,
  /// BIRD hashes a key only past the hash's block size, as RFC 2104 does, and not past its output size.
  unhashed_key,
  /// FRRouting 8.4's ospf6d appends the Cryptographic Protocol ID in little-endian order.
  swapped_protocol_id,
};

struct Key {
  std::uint32_t id = 0;
  Algorithm algorithm{};
  std::string secret;
  /// The key's lifetimes for sending and for accepting (RFC 2328 D.3).
  Timestamp send_from = Timestamp::min();
  Timestamp send_until = Timestamp::max();
  Timestamp accept_from = Timestamp::min();
  Timestamp accept_until = Timestamp::max();
  KeyVariant variant{};
  /// In OSPFv2, selects RFC 7474's authentication type, with 64-bit sequence numbers. OSPFv3 always has 64 bits.
  bool extended_sequence = false;
};

/// A port, and the VLAN tags on it. Zero stands for no tag.
struct Segment {
  std::uint32_t port = 0;
  std::uint16_t vlan = 0;
  std::uint16_t inner_vlan = 0;
  bool operator==(const Segment&) const = default;
};

/// One protocol on one segment.
struct InterfaceConfig {
  /// The name shown in logs and listings.
  std::string name;
  Segment segment;
  MacAddress mac{};
  DomainId domain;
  /// The Instance ID in OSPFv3's header. It must be in the range of the protocol's address family (RFC 5838 §2.1).
  std::uint8_t v3_instance_id = 0;
  AreaId area{};
  AreaType area_type{};
  NetworkType network_type{};
  /// IPv4 for OSPFv2, and link-local IPv6 for OSPFv3.
  Address address;
  unsigned prefix_length = 0;
  std::uint16_t mtu = 1500;
  /// Zero selects fast Hellos, which are sent `hellos_per_second` times a second.
  std::chrono::seconds hello{10};
  std::chrono::seconds dead{40};
  std::chrono::seconds retransmit{5};
  /// With no keys, packets are not authenticated.
  std::vector<Key> keys;
  /// The EtherType of the outer tag, when there are two VLAN tags.
  std::uint16_t outer_tpid = ether_type::kServiceVlan;
  unsigned hellos_per_second = 4;
  /// If any neighbours are listed, the interface sends no multicast, and refuses packets from all other routers.
  std::vector<Address> neighbors;
  /// The interface's router ID. If it is zero, router_ids_of() chooses one.
  RouterId router{};
};

struct Config {
  RouterId router{};
  /// An interface's Interface ID is its position plus one. A listener adds tlv::kListenerInterfaceIds to that.
  std::vector<InterfaceConfig> interfaces;
  /// True for a listener, which is weir's usual role. A test peer or an emulator injects its Router-LSAs instead.
  bool originates_router_lsa = true;
};

}  // namespace weir::speaker
