// Encodes the fields that a dump prints of an LSA as wire bytes. Dump::add(), in encode.cpp, reads the header, and the
// functions here build the body.
#pragma once

#include "import/dump.hpp"
#include "tlv/build.hpp"

namespace weir::import {

/// The LSA that is being encoded.
struct Encoding {
  Values fields;
  Protocol protocol{};
  LsaKind kind{};
  std::uint16_t type = 0;
  tlv::LsaHeader header;
  /// The first error that left out a part of the LSA. The rest is still encoded, and the LSA is marked as damaged.
  std::optional<Unreadable> first_error;

  /// Calls read(link) for each link. A link for which `read` throws Unreadable is skipped, and noted in `first_error`.
  void for_each_link(const std::function<void(Values)>& read);
  /// Sets `first_error` if the LSA is cut short: its printed count of `things` is more than the `listed` that were
  /// read. If the dump prints no count, the printed length is compared with the size of `lsa` instead.
  void check_count(std::size_t listed, std::string_view things, const Buffer& lsa);
  std::uint8_t router_flags() const;
};

tlv::LinkType link_type_of(const Value& value);
std::vector<RouterId> attached_routers(Values fields);
/// True if the fields show the Graceful-Link-Shutdown sub-TLV (RFC 8379), either by name or as an unknown sub-TLV whose
/// type is `sub_tlv`.
bool shows_shutdown(Values values, std::uint16_t sub_tlv);

// Each of these three returns a whole LSA. They throw Unreadable, or std::length_error if the LSA exceeds 64 KB.
Buffer encode_v2(Encoding& lsa);
Buffer encode_v3(Encoding& lsa);
Buffer encode_opaque(Encoding& lsa);
/// Returns an OSPFv2 opaque LSA's Opaque Type, which is the first byte of its Link State ID (RFC 5250 §3).
std::uint8_t opaque_type_of(Values fields);

}  // namespace weir::import
