// What a BGP-LS feed would send of a small network, as routes, as a session's bytes, and as a capture.
#pragma once

#include "bgp/link_state.hpp"
#include "bgp/message.hpp"
#include "tests/dataplane/encapsulate.hpp"

namespace weir::test {

/// Router N is 10.0.0.N.
inline spf::NodeName node_of(std::uint32_t router, AreaId area = {}) { return {area, RouterId{0x0a000000 + router}}; }

inline bgp::Route encoded(const auto& object, Protocol protocol = Protocol::ospfv2) {
  return bgp::LinkStateEncoder({65000}, {{}, protocol}).encode(object);
}

/// An unnumbered link, whose interface ID at each end is the other router's number.
inline spf::HalfLink half_link(std::uint32_t from, std::uint32_t to, std::uint16_t metric, AreaId area = {}) {
  return {{node_of(from, area), {}, to}, {node_of(to, area), {}, from}, metric};
}

/// Routers 1 to `count` in a ring of links that cost 10. Each has the /32 of its ID.
inline std::vector<bgp::Route> ring_of(std::uint32_t count, AreaId area = {}) {
  std::vector<bgp::Route> routes;
  for (std::uint32_t router = 1; router <= count; ++router) {
    const spf::NodeName node = node_of(router, area);
    routes.push_back(encoded(spf::ListedNode{.name = node, .host_name = std::to_string(router).insert(0, 1, 'r')}));
    routes.push_back(encoded(spf::ListedPrefix{node, {Address::ipv4(raw(node.router)), 32}}));
    routes.push_back(encoded(half_link(router, router % count + 1, 10, area)));
    routes.push_back(encoded(half_link(router % count + 1, router, 10, area)));
  }
  return routes;
}

inline Buffer updates_of(bgp::Changes changes) {
  Buffer stream;
  bgp::append_updates(stream, {.as = 65000, .internal = true, .next_hop = Address::ipv4(0xc0000201)},
                      std::move(changes));
  return stream;
}

inline Buffer end_of_rib() {
  Buffer stream;
  bgp::append_end_of_rib(stream);
  return stream;
}

/// An OPEN and a KEEPALIVE.
inline Buffer opening() {
  Buffer stream;
  bgp::append_open(stream, {.as = 65000, .hold_time = 90, .router = RouterId{0xc0000201}});
  bgp::append_keepalive(stream);
  return stream;
}

/// The stream's messages, without their headers.
inline std::vector<Buffer> bodies_of(Bytes stream) {
  std::vector<Buffer> bodies;
  for (; !stream.empty(); stream = stream.subspan(read16(stream, 16)))
    bodies.emplace_back(stream.begin() + bgp::kHeaderSize, stream.begin() + read16(stream, 16));
  return bodies;
}

/// One direction of a TCP connection from 192.0.2.1, as captured.
class TcpSender {
 public:
  /// The sequence numbers soon wrap.
  explicit TcpSender(std::uint16_t port = 179) : port_(port) { add_segment(0x02, {}, {}); }

  void send(Bytes stream, Timestamp time = {}, std::size_t segment_size = 100) {
    for (std::size_t at = 0; at < stream.size(); at += segment_size)
      add_segment(0x10, slice(stream, at, std::min(segment_size, stream.size() - at)), time);
  }

  void acknowledge(Timestamp time) { add_segment(0x10, {}, time); }

  Capture capture;

 private:
  void add_segment(std::uint8_t flags, Bytes data, Timestamp time) {
    Buffer segment;
    append16(segment, port_);
    append16(segment, 40000);
    append32(segment, sequence_);
    append(segment, hex("00000000 50"));
    append8(segment, flags);
    append(segment, hex("ffff 0000 0000"));
    append(segment, data);
    sequence_ += flags == 0x02 ? 1 : static_cast<std::uint32_t>(data.size());
    capture.push_back({in_ipv4(6, segment), std::chrono::seconds(1000) + time});
  }

  std::uint16_t port_;
  std::uint32_t sequence_ = UINT32_MAX - 500;
};

}  // namespace weir::test
