#include "tlv/packet.hpp"

#include <stdexcept>

#include "tlv/checksum.hpp"
#include "tlv/framing.hpp"

namespace weir::tlv {
namespace {

std::uint16_t compute_checksum(Packet packet, const IpEnds& ends) {
  const Bytes whole = slice(packet.bytes, 0, packet.length());
  // RFC 2328 D.4.1 leaves out the authentication field.
  if (packet.version() == Version::v2) {
    return internet_checksum(slice(whole, 24), ones_complement_sum(slice(whole, 0, 16)));
  }
  std::uint32_t pseudo_header = packet.length() + kOspfIpProtocol;
  for (const Address& address : {ends.source, ends.destination}) {
    for (const std::uint32_t word : address.words) pseudo_header += (word >> 16) + (word & 0xffff);
  }
  return internet_checksum(whole, pseudo_header);
}

/// Bytes after an OSPFv3 packet are an authentication trailer, except that a Hello or a Database Description may have
/// an LLS block there instead. In those two, the AT bit tells which (RFC 7166 §2.1).
bool has_auth_trailer(Packet packet) {
  if (packet.trailer().empty()) return false;
  if (packet.checksum() == 0) return true;
  if (packet.type() != PacketType::hello && packet.type() != PacketType::database_description) return true;
  return (read_low24(packet.body(), packet.type() == PacketType::hello ? 4 : 0) & v3_option::kAuthTrailer) != 0;
}

}  // namespace

Protocol Packet::protocol() const {
  if (version() == Version::v2) return Protocol::ospfv2;
  const unsigned range = read8(bytes, 14) / kInstanceIdsPerFamily;
  return range < 4 ? static_cast<Protocol>(raw(Protocol::ospfv3) + range) : Protocol::ospfv3;
}

bool Packet::checksum_valid(const IpEnds& ends) const {
  const bool digest = version() == Version::v2 ? v2_auth_type() == AuthType::cryptographic ||
                                                     v2_auth_type() == AuthType::cryptographic_extended
                                               : has_auth_trailer(*this);
  return digest || compute_checksum(*this, ends) == 0;
}

Buffer build_packet(const PacketHeader& header, PacketType type, Bytes body) {
  const Version version = version_of(header.protocol);
  const std::size_t length = packet_header_size(version) + body.size();
  if (length > max_ip_payload(version == Version::v2 ? header.ends.source.family : Family::ipv6)) {
    throw std::length_error("an OSPF packet of " + std::to_string(length) + " bytes does not fit in an IP datagram");
  }
  Buffer packet;
  packet.reserve(length);
  append8(packet, raw(version));
  append8(packet, raw(type));
  append16(packet, static_cast<std::uint32_t>(length));
  append32(packet, raw(header.router));
  append32(packet, raw(header.area));
  packet.resize(packet_header_size(version));
  if (version == Version::v3) {
    packet[14] = first_instance_id(header.protocol);
  }
  append(packet, body);
  write16(packet, 12, compute_checksum(Packet{packet}, header.ends));
  return packet;
}

Buffer build_update(const PacketHeader& header, Bytes lsas) {
  std::uint32_t count = 0;
  for ([[maybe_unused]] const Lsa lsa : Sequence<Lsa>(lsas)) ++count;
  Buffer body;
  body.reserve(4 + lsas.size());
  append32(body, count);
  append(body, lsas);
  return build_packet(header, PacketType::ls_update, body);
}

}  // namespace weir::tlv
