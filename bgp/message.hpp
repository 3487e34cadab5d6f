// BGP's messages (RFC 4271 §4), as far as a speaker that only sends link-state routes needs them.
#pragma once

#include <variant>

#include "bgp/route.hpp"
#include "tlv/address.hpp"

namespace weir::bgp {

constexpr std::size_t kHeaderSize = 19;

enum class Type : std::uint8_t { open = 1, update, notification, keepalive };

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

struct Open {
  std::uint32_t as = 0;
  std::uint16_t hold_time = 0;
  RouterId router{};
  bool four_octet_as = true;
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
/// Makes the checks of §6.2 that need no configuration. A peer that does not offer BGP-LS is a fault.
std::variant<Open, Fault> read_open(Bytes body);
/// Checks only that the UPDATE's lengths fit (§6.3), since weir uses no routes from its peers.
std::optional<Fault> check_update(Bytes body);

void append_open(Buffer& out, const Open& open);
void append_keepalive(Buffer& out);
void append_notification(Buffer& out, const Fault& fault);
/// Packs routes that have the same BGP-LS Attribute into shared UPDATEs. Returns the number of messages.
std::size_t append_updates(Buffer& out, const Path& path, Changes changes);
void append_end_of_rib(Buffer& out);

}  // namespace weir::bgp
