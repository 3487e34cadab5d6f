// From what a dump says of an LSA to its wire bytes.
#pragma once

#include "import/dump.hpp"
#include "tlv/build.hpp"

namespace weir::import {

struct Encoding {
  Values fields;
  Protocol protocol{};
  LsaKind kind{};
  std::uint16_t type = 0;
  tlv::LsaHeader header;
  /// The first thing that was left out.
  std::optional<Unreadable> first_error;

  /// Calls read(link) for each link, and leaves out those that it cannot read.
  void for_each_link(const std::function<void(Values)>& read);
  /// Notes a loss if the dump counts more than it lists. Without a count it goes by the LSA's length.
  void check_count(std::size_t listed, std::string_view things, const Buffer& lsa);
  std::uint8_t router_flags() const;
};

tlv::LinkType link_type_of(const Value& value);
std::vector<RouterId> attached_routers(Values fields);
/// Whether the values show the Graceful-Link-Shutdown sub-TLV, by its name or by this number.
bool shows_shutdown(Values values, std::uint16_t sub_tlv);

// These throw Unreadable, or std::length_error past 64 KB.
Buffer encode_v2(Encoding& lsa);
Buffer encode_v3(Encoding& lsa);
Buffer encode_opaque(Encoding& lsa);
/// The first byte of an OSPFv2 opaque LSA's ID.
std::uint8_t opaque_type_of(Values fields);

}  // namespace weir::import
