// Puts OSPF packets into Ethernet frames, with IPv4 for OSPFv2 and IPv6 for OSPFv3.
#pragma once

#include <functional>

#include "dataplane/packet/frame.hpp"
#include "tlv/framing.hpp"

namespace weir::dataplane {

/// The frame is valid only during the call.
using FrameSink = std::function<void(Bytes frame)>;

/// Calls tlv::frame_packet() with no VLAN tags, and with MAC addresses derived from the IP addresses.
void frame_packet(const tlv::IpEnds& ends, Bytes packet, std::uint32_t datagram_id, const FrameSink& sink,
                  std::size_t mtu = 1500);

/// Packs LSAs into LS Updates that fill the MTU. An LSA too long for that goes alone, in fragments.
class UpdateFramer {
 public:
  /// An empty source in `header.ends` becomes an address made from the router ID, and an empty destination
  /// AllSPFRouters.
  UpdateFramer(const tlv::PacketHeader& header, FrameSink sink, std::size_t mtu = 1500);

  /// Flushes, and then sends as this header says, under these VLAN tags. Zero stands for no tag.
  void send_as(const tlv::PacketHeader& header, std::uint16_t vlan = 0, std::uint16_t inner_vlan = 0);
  /// Throws std::length_error for an LSA that no IP datagram can hold.
  void add(Bytes lsa);
  /// Sends the LSAs that are still buffered. The destructor does not send them.
  void flush();

 private:
  tlv::PacketHeader header_;
  tlv::EthernetHeader ethernet_;
  FrameSink sink_;
  std::size_t mtu_;
  Buffer lsas_;
  std::uint32_t datagrams_ = 0;
};

/// Packs LSAs that came in no packet into frames that an engine can be fed. Each frame names its instance.
class DomainFramer {
 public:
  /// The frame is valid only during the call.
  using Sink = std::function<void(const Frame&)>;

  DomainFramer(Timestamp time, Sink sink);
  DomainFramer(const DomainFramer&) = delete;
  DomainFramer& operator=(const DomainFramer&) = delete;

  /// Throws as UpdateFramer::add() does.
  void add(DomainId domain, AreaId area, Bytes lsa);
  void flush() { framer_.flush(); }

 private:
  std::optional<std::pair<DomainId, AreaId>> scope_;
  UpdateFramer framer_;
};

}  // namespace weir::dataplane
