// Views and builders of the bodies of Hellos, Database Descriptions, LS Requests and LS Acknowledgments, in both
// versions (RFC 2328 A.3, RFC 5340 A.3).
#pragma once

#include "tlv/packet.hpp"

namespace weir::tlv {

/// An LSA's header with no body after it.
struct BareHeader {
  Bytes bytes;
  static std::size_t size(Bytes /*rest*/) { return Lsa::kHeaderSize; }
  Lsa lsa() const { return {bytes}; }
};

struct Hello {
  static constexpr std::size_t kFixedSize = 20;
  /// OSPFv2's network mask, or OSPFv3's interface ID.
  std::uint32_t mask_or_interface_id = 0;
  std::uint32_t options = 0;
  std::uint8_t priority = 0;
  std::uint16_t hello_interval = 0;
  std::uint32_t dead_interval = 0;
  /// Interface addresses in OSPFv2, and router IDs in OSPFv3.
  std::uint32_t designated = 0;
  std::uint32_t backup = 0;
  /// Router IDs, end to end.
  Bytes neighbors;

  static Hello read(Packet packet);
  bool lists(RouterId router) const;
  Buffer body(Version version) const;
};

struct Description {
  static constexpr std::uint8_t kMaster = 1, kMore = 2, kInit = 4;
  static constexpr std::size_t fixed_size(Version version) { return version == Version::v2 ? 8 : 12; }
  std::uint16_t mtu = 0;
  std::uint32_t options = 0;
  std::uint8_t flags = 0;
  std::uint32_t sequence = 0;
  /// LSA headers, end to end.
  Bytes headers;

  static Description read(Packet packet);
  Buffer body(Version version) const;
};

/// One entry of an LS Request.
struct Request {
  static constexpr std::size_t kSize = 12;
  Bytes bytes;
  static std::size_t size(Bytes /*rest*/) { return kSize; }
  std::uint16_t type() const { return read16(bytes, 2); }
  std::uint32_t id() const { return read32(bytes, 4); }
  RouterId router() const { return RouterId{read32(bytes, 8)}; }
};

void append_request(Buffer& body, std::uint16_t type, std::uint32_t id, RouterId router);

/// True if the type is known, the length fits the bytes, and the body consists of its fixed part and whole entries. The
/// LSAs in an LS Update are not checked.
bool well_formed(Packet packet);

/// Changes the Instance ID of an OSPFv3 packet from build_packet(), and keeps its checksum right.
void set_instance_id(Buffer& packet, std::uint8_t id);
/// The Instance ID of OSPFv3, or in OSPFv2 that of RFC 6549.
inline std::uint8_t instance_id(Packet packet) { return read8(packet.bytes, 14); }

}  // namespace weir::tlv
