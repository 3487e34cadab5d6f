#include "tlv/packet_bodies.hpp"

#include "tlv/checksum.hpp"

namespace weir::tlv {

Hello Hello::read(Packet packet) {
  const Bytes body = packet.body();
  const bool v2 = packet.version() == Version::v2;
  return {.mask_or_interface_id = read32(body, 0),
          .options = v2 ? read8(body, 6) : read_low24(body, 4),
          .priority = read8(body, v2 ? 7 : 4),
          .hello_interval = read16(body, v2 ? 4 : 8),
          .dead_interval = v2 ? read32(body, 8) : read16(body, 10),
          .designated = read32(body, 12),
          .backup = read32(body, 16),
          .neighbors = slice(body, kFixedSize)};
}

bool Hello::lists(RouterId router) const {
  for (const AttachedRouter neighbor : Sequence<AttachedRouter>(neighbors)) {
    if (neighbor.id() == router) return true;
  }
  return false;
}

Buffer Hello::body(Version version) const {
  Buffer out;
  append32(out, mask_or_interface_id);
  if (version == Version::v2) {
    append16(out, hello_interval);
    append8(out, options);
    append8(out, priority);
    append32(out, dead_interval);
  } else {
    append32(out, std::uint32_t{priority} << 24 | options);
    append16(out, hello_interval);
    append16(out, dead_interval);
  }
  append32(out, designated);
  append32(out, backup);
  append(out, neighbors);
  return out;
}

Description Description::read(Packet packet) {
  const Bytes body = packet.body();
  const bool v2 = packet.version() == Version::v2;
  return {.mtu = read16(body, v2 ? 0 : 4),
          .options = v2 ? read8(body, 2) : read_low24(body, 0),
          .flags = static_cast<std::uint8_t>(read8(body, v2 ? 3 : 7) & (kMaster | kMore | kInit)),
          .sequence = read32(body, v2 ? 4 : 8),
          .headers = slice(body, fixed_size(packet.version()))};
}

Buffer Description::body(Version version) const {
  Buffer out;
  if (version == Version::v3) append32(out, options);
  append16(out, mtu);
  append8(out, version == Version::v2 ? options : 0);
  append8(out, flags);
  append32(out, sequence);
  append(out, headers);
  return out;
}

void append_request(Buffer& body, std::uint16_t type, std::uint32_t id, RouterId router) {
  append32(body, type);
  append32(body, id);
  append32(body, raw(router));
}

bool well_formed(Packet packet) {
  if (packet.length() < packet_header_size(packet.version()) || packet.length() > packet.bytes.size()) return false;
  const auto holds = [size = packet.body().size()](std::size_t fixed, std::size_t entry) {
    return size >= fixed && (size - fixed) % entry == 0;
  };
  switch (packet.type()) {
    case PacketType::hello:
      return holds(Hello::kFixedSize, 4);
    case PacketType::database_description:
      return holds(Description::fixed_size(packet.version()), Lsa::kHeaderSize);
    case PacketType::ls_request:
      return holds(0, Request::kSize);
    case PacketType::ls_update:
      return holds(4, 1);
    case PacketType::ls_ack:
      return holds(0, Lsa::kHeaderSize);
  }
  return false;
}

void set_instance_id(Buffer& packet, std::uint8_t id) {
  // In one's complement, adding a word's inverse takes it out of the sum.
  const std::uint32_t without = (read16(packet, 12) ^ 0xffffU) + (read16(packet, 14) ^ 0xffffU);
  packet[14] = id;
  write16(packet, 12, internet_checksum(slice(packet, 14, 2), without));
}

}  // namespace weir::tlv
