#include "dataplane/packet/framer.hpp"

#include <fmt/format.h>

#include <stdexcept>

namespace weir::dataplane {

void frame_packet(const tlv::IpEnds& ends, Bytes packet, std::uint32_t datagram_id, const FrameSink& sink,
                  std::size_t mtu) {
  tlv::frame_packet({tlv::mac_for(ends.destination), tlv::mac_for(ends.source)}, ends, packet, datagram_id, sink, mtu);
}

UpdateFramer::UpdateFramer(const tlv::PacketHeader& header, FrameSink sink, std::size_t mtu)
    : sink_(std::move(sink)), mtu_(mtu) {
  send_as(header);
}

void UpdateFramer::send_as(const tlv::PacketHeader& header, std::uint16_t vlan, std::uint16_t inner_vlan) {
  flush();
  header_ = header;
  const bool ipv4 = header.protocol == Protocol::ospfv2;
  auto& [source, destination] = header_.ends;
  if (!source)
    source = ipv4 ? Address::ipv4(raw(header.router)) : Address{Family::ipv6, {0xfe800000, 0, 0, raw(header.router)}};
  if (!destination) destination = tlv::all_spf_routers(source.family);
  ethernet_ = {tlv::mac_for(destination), tlv::mac_for(source), vlan, inner_vlan};
}

void UpdateFramer::add(Bytes lsa) {
  const Family family = header_.ends.source.family;
  const std::size_t alone = tlv::packet_header_size(version_of(header_.protocol)) + 4 + lsa.size();
  if (alone > tlv::max_ip_payload(family)) {
    throw std::length_error(fmt::format("an LSA of {} bytes does not fit in an IP datagram", lsa.size()));
  }
  if (tlv::ip_header_size(family) + alone + lsas_.size() > std::min(mtu_, kMaxDatagramSize)) flush();
  append(lsas_, lsa);
}

void UpdateFramer::flush() {
  if (lsas_.empty()) return;
  const Buffer packet = tlv::build_update(header_, lsas_);
  lsas_.clear();
  tlv::frame_packet(ethernet_, header_.ends, packet, ++datagrams_, sink_, mtu_);
}

DomainFramer::DomainFramer(Timestamp time, Sink sink)
    : framer_({}, [this, time, sink = std::move(sink)](Bytes frame) {
        sink({.bytes = frame, .time = time, .instance = scope_->first.instance});
      }) {}

void DomainFramer::add(DomainId domain, AreaId area, Bytes lsa) {
  if (scope_ != std::pair(domain, area)) {
    framer_.send_as({domain.protocol, tlv::Lsa{lsa}.advertising_router(), area});
    scope_ = {domain, area};
  }
  framer_.add(lsa);
}

}  // namespace weir::dataplane
