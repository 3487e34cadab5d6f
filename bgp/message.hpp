// BGP's messages (RFC 4271 §4), as far as weir's roles need them.
#pragma once

#include <variant>

#include "bgp/config.hpp"
#include "bgp/route.hpp"
#include "tlv/address.hpp"

namespace weir::bgp {

constexpr std::size_t kHeaderSize = 19;

enum class Type : std::uint8_t { open = 1, update, notification, keepalive, route_refresh };

namespace attribute {  // RFC 4271 §4.3, RFC 1997, RFC 4760, RFC 6793, RFC 8092, RFC 9552
constexpr std::uint8_t kOptional = 0x80, kTransitive = 0x40, kExtendedLength = 0x10;
constexpr std::uint8_t kOrigin = 1, kAsPath = 2, kMed = 4, kLocalPref = 5, kCommunities = 8, kReach = 14, kUnreach = 15;
constexpr std::uint8_t kAs4Path = 17, kLinkState = 29, kLargeCommunities = 32;
}  // namespace attribute

/// A NOTIFICATION's code and subcode.
enum class Error : std::uint16_t {
  not_synchronized = 0x0101,
  bad_length = 0x0102,
  bad_type = 0x0103,
  malformed_open = 0x0200,
  unsupported_version = 0x0201,
  bad_peer_as = 0x0202,
  bad_identifier = 0x0203,
  unsupported_parameter = 0x0204,
  unacceptable_hold_time = 0x0206,
  unsupported_capability = 0x0207,
  malformed_attribute_list = 0x0301,
  optional_attribute = 0x0309,
  hold_timer_expired = 0x0400,
  unexpected_message = 0x0500,
  shutdown = 0x0602,
  collision = 0x0607,
  out_of_resources = 0x0608,
};

/// Returns the code, the subcode and a name, such as `2/2 (bad peer AS)`.
std::string to_string(Error error);

/// A reason to end the session.
struct Fault {
  Error error{};
  /// The text for the log.
  std::string cause;
  /// The NOTIFICATION's Data field.
  Buffer data;
};

/// What an OPEN says of one address family.
struct Offer {
  bool is_offered = false;
  /// ADD-PATH (RFC 7911 §4).
  bool receives_paths = false;
  bool sends_paths = false;
};

struct Open {
  std::uint32_t as = 0;
  std::uint16_t hold_time = 0;
  RouterId router{};
  bool four_octet_as = true;
  // append_open() takes these from the role instead.
  Offer link_state;
  Offer ipv4;
  Offer ipv6;

  bool takes_costs(Family family) const { return (family == Family::ipv4 ? ipv4 : ipv6).receives_paths; }
};

/// The path attributes that every announcement of one session shares.
struct Path {
  std::uint32_t as = 0;
  bool internal = false;
  bool four_octet_as = true;
  Address next_hop;
};

/// Makes the checks of RFC 4271 §6.1.
std::optional<Fault> check_header(Bytes header);
/// Makes the checks of §6.2 that need no configuration.
std::variant<Open, Fault> read_open(Bytes body);
/// A peer that does not offer what its role needs is a fault.
std::optional<Fault> check_offers(const Open& open, Role role);
/// Checks only that the UPDATE's lengths fit (§6.3).
std::optional<Fault> check_update(Bytes body);

void append_open(Buffer& out, const Open& open, Role role = Role::consumer);
void append_keepalive(Buffer& out);
void append_notification(Buffer& out, const Fault& fault);
/// Packs routes that have the same BGP-LS Attribute into shared UPDATEs. Returns the number of messages.
std::size_t append_updates(Buffer& out, const Path& path, Changes changes);
/// The same for the costs of one family. It ignores the routes of the other.
std::size_t append_cost_updates(Buffer& out, const Path& path, Family family, const Changes& changes);
/// With no family, it is BGP-LS's.
void append_end_of_rib(Buffer& out, Family family = Family::none);

}  // namespace weir::bgp
