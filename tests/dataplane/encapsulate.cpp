#include "tests/dataplane/encapsulate.hpp"

#include "tlv/checksum.hpp"

namespace weir::test {
namespace {

constexpr std::size_t kIp = 14;

std::size_t ip_header_size(Bytes frame) { return is_ipv6(frame) ? 40 : (read8(frame, kIp) & 0xf) * 4; }

std::uint8_t ip_protocol_of(Bytes frame) { return read8(frame, kIp + (is_ipv6(frame) ? 6 : 9)); }

bool is_fragment(Bytes frame) {
  return is_ipv6(frame) ? ip_protocol_of(frame) == 44 : (read16(frame, kIp + 6) & 0x3fff) != 0;
}

Buffer half(std::uint32_t value) { return {static_cast<std::uint8_t>(value >> 8), static_cast<std::uint8_t>(value)}; }

}  // namespace

std::uint16_t ether_type_of(Bytes frame) { return read16(frame, 12); }
bool is_ipv6(Bytes frame) { return ether_type_of(frame) == 0x86dd; }

Buffer in_ethernet(std::uint16_t type, Bytes payload) {
  return join({hex("020000000002 020000000001"), half(type), payload});
}

Buffer in_ipv4(std::uint8_t protocol, Bytes payload) {
  return with_ip_payload(in_ethernet(0x0800, hex("45000014 00000000 40000000 c0000201 c0000202")), protocol, payload);
}

Buffer in_ipv6(std::uint8_t protocol, Bytes payload) {
  const Buffer header = hex("60000000 00000040 20010db8000000000000000000000001 20010db8000000000000000000000002");
  return with_ip_payload(in_ethernet(0x86dd, header), protocol, payload);
}

Buffer in_udp(std::uint16_t port, Bytes payload) {
  return in_ipv4(17, join({half(49152), half(port), half(8 + payload.size()), half(0), payload}));
}

Buffer in_vxlan(std::uint32_t vni, Bytes frame) {
  return in_udp(4789, join({hex("08000000"), half(vni >> 8), half(vni << 8), frame}));
}

Buffer in_mpls(Bytes payload) { return in_ethernet(0x8847, join({hex("000100ff 000111ff"), payload})); }

Buffer with_vlan(std::uint16_t vlan, Bytes frame, std::uint16_t tag_type) {
  return join({frame.first(12), half(tag_type), half(0xc000 | vlan), slice(frame, 12)});
}

Bytes ip_payload_of(Bytes frame) {
  const std::size_t size = is_ipv6(frame) ? 40 + read16(frame, kIp + 4) : read16(frame, kIp + 2);
  return slice(slice(frame, kIp, size), ip_header_size(frame));
}

bool is_plain_ospf(Bytes frame) { return ip_protocol_of(frame) == 89 && !is_fragment(frame); }

Buffer with_ip_payload(Bytes frame, std::uint8_t protocol, Bytes payload) {
  const std::size_t header_size = ip_header_size(frame);
  Buffer out = join({frame.first(kIp + header_size), payload});
  if (is_ipv6(frame)) {
    write16(out, kIp + 4, payload.size());
    out[kIp + 6] = protocol;
  } else {
    write16(out, kIp + 2, header_size + payload.size());
    out[kIp + 9] = protocol;
    write16(out, kIp + 10, 0);
    write16(out, kIp + 10, tlv::internet_checksum(slice(out, kIp, header_size)));
  }
  return out;
}

Buffer fragment_of(Bytes frame, std::uint16_t id, std::size_t offset, std::size_t size) {
  const Bytes part = slice(ip_payload_of(frame), offset, size);
  const bool more = offset + size < ip_payload_of(frame).size();
  if (is_ipv6(frame)) {
    const Buffer header = join({half(ip_protocol_of(frame) << 8), half(offset | (more ? 1 : 0)), half(0), half(id)});
    return with_ip_payload(frame, 44, join({header, part}));
  }
  Buffer headers = join({frame.first(kIp + ip_header_size(frame))});
  write16(headers, kIp + 4, id);
  write16(headers, kIp + 6, offset / 8 | (more ? 0x2000 : 0));
  return with_ip_payload(headers, ip_protocol_of(frame), part);
}

std::vector<Buffer> fragments_of(Bytes frame, std::uint16_t id, std::size_t size) {
  if (is_fragment(frame)) return {join({frame})};
  std::vector<Buffer> fragments;
  for (std::size_t offset = 0; offset < ip_payload_of(frame).size(); offset += size) {
    fragments.push_back(fragment_of(frame, id, offset, size));
  }
  return fragments;
}

}  // namespace weir::test
