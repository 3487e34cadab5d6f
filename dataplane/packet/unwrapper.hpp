// Takes link layers, IP and tunnels off a frame, down to an OSPF packet or an IP fragment.
#pragma once

#include "dataplane/packet/capacity.hpp"
#include "dataplane/packet/frame.hpp"
#include "tlv/packet.hpp"

namespace weir::dataplane {

struct Payload {
  /// `absorbed` is a fragment that the reassembler has taken and accounted for. Only unwrap_frame_or_tcp() gives `tcp`.
  enum class Kind : std::uint8_t { dropped, ospf, fragment, absorbed, tcp };

  Kind kind = Kind::dropped;
  Drop drop = Drop::not_ospf;
  /// The capture may have cut off the end of `bytes`.
  bool cut = false;
  /// True if any of the IPv4 headers around the payload had a wrong checksum.
  bool wrong_ip_checksum = false;
  /// How many more headers may be visited, wrong guesses included. It bounds the recursion and the guessing under MPLS.
  std::uint8_t steps_left = 0;
  Bytes bytes;
  Circuit circuit;
  /// The addresses in the innermost IP header.
  tlv::IpEnds ends;

  struct Fragment {
    std::uint32_t datagram_id = 0;
    std::uint32_t offset = 0;
    std::uint8_t protocol = 0;
    bool more = false;
  } fragment;
};

/// Keeps no state between frames, and copies nothing: the payload views the bytes that it was given.
class Unwrapper {
 public:
  static Payload unwrap_frame(Bytes bytes, LinkLayer link_layer, std::uint32_t port, bool cut,
                              std::uint8_t nesting = IngestLimits().nesting);
  /// The same, but it also stops at a TCP header.
  static Payload unwrap_frame_or_tcp(const Frame& frame, std::uint8_t nesting);
  /// Continues unwrapping after reassembly. `bytes` is the payload of the datagram that `fragment` belongs to.
  static Payload unwrap_datagram(const Payload& fragment, Bytes bytes);

 private:
  explicit Unwrapper(const Payload& start) : found_(start) {}

  void drop(Drop reason) {
    found_.kind = Payload::Kind::dropped;
    found_.drop = reason;
  }
  // These two drop the frame when they return false.
  bool holds(Bytes bytes, std::size_t size) {
    if (bytes.size() < size) drop(found_.cut ? Drop::cut_by_snap_length : Drop::malformed_frame);
    return bytes.size() >= size;
  }
  bool take_step() {
    if (found_.steps_left == 0) {
      drop(Drop::nested_too_deep);
      return false;
    }
    --found_.steps_left;
    return true;
  }

  // Each of these is given the bytes that start with its header. The first group is in unwrap_link.cpp.
  void link(LinkLayer link_layer, Bytes bytes);
  /// Unwraps any header of `size` bytes that has an EtherType at `type_offset`.
  void typed_header(Bytes bytes, std::size_t type_offset, std::size_t size);
  void by_ether_type(std::uint16_t type, Bytes bytes);
  void ethernet(Bytes bytes);
  void vlan_tags(Bytes bytes);
  void snap(Bytes bytes);
  void loopback(Bytes bytes);
  void ppp(Bytes bytes);
  void serial(Bytes bytes);
  void frame_relay(Bytes bytes);
  void mpls(Bytes bytes);

  // In unwrap_ip.cpp:
  void ip(Bytes bytes);
  void ipv4(Bytes bytes);
  void ipv6(Bytes bytes);
  /// `bytes` are what the frame holds of the `size` that the IP header claims.
  void ip_payload(const Payload::Fragment& position, Bytes bytes, std::size_t size);
  void by_ip_protocol(std::uint8_t protocol, Bytes bytes);
  void esp(Bytes bytes);
  void gre(Bytes bytes);
  void erspan(Bytes bytes, std::size_t header_size);
  void udp(Bytes bytes);

  Payload found_;
  bool takes_tcp_ = false;
};

}  // namespace weir::dataplane
