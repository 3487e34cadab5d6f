// Builds the headers that a frame may be wrapped in, and rewrites the frames themselves.
#pragma once

#include "tests/dataplane/capture.hpp"
#include "tests/support/hex.hpp"

namespace weir::test {

// The frame must be an untagged Ethernet frame.
std::uint16_t ether_type_of(Bytes frame);
bool is_ipv6(Bytes frame);
inline Bytes datagram_of(Bytes frame) { return slice(frame, 14); }

// Each returns an Ethernet frame. The outer addresses are from the documentation ranges.
Buffer in_ethernet(std::uint16_t type, Bytes payload);
Buffer in_ipv4(std::uint8_t protocol, Bytes payload);
Buffer in_ipv6(std::uint8_t protocol, Bytes payload);
Buffer in_udp(std::uint16_t port, Bytes payload);
Buffer in_vxlan(std::uint32_t vni, Bytes frame);
/// Puts the payload under two MPLS labels.
Buffer in_mpls(Bytes payload);
Buffer with_vlan(std::uint16_t vlan, Bytes frame, std::uint16_t tag_type = 0x8100);

/// The payload of the frame's IP header.
Bytes ip_payload_of(Bytes frame);
/// True if the frame is an unfragmented OSPF packet directly inside IP.
bool is_plain_ospf(Bytes frame);
/// The same Ethernet and IP headers around another payload, with the length and checksum put right.
Buffer with_ip_payload(Bytes frame, std::uint8_t protocol, Bytes payload);

/// The part [offset, offset + size) of the frame's IP payload as a fragment.
Buffer fragment_of(Bytes frame, std::uint16_t id, std::size_t offset, std::size_t size);
/// `size` is a multiple of 8. A frame that is a fragment already is left as it is.
std::vector<Buffer> fragments_of(Bytes frame, std::uint16_t id, std::size_t size);

}  // namespace weir::test
