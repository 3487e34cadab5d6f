// A speaker with its workers and its store, at one end of a wire.
#pragma once

#include "dataplane/ingest/live_speaker.hpp"
#include "speaker/authenticator.hpp"
#include "speaker/link_layer.hpp"
#include "tests/dataplane/flood.hpp"

namespace weir::test {

/// The interface of a router whose ID and address are both 192.0.2.`number`.
inline speaker::InterfaceConfig interface_of(std::uint32_t number, std::uint16_t vlan = 0) {
  return {.name = "wire",
          .segment = {.vlan = vlan},
          .address = Address::ipv4(0xc0000200 + number),
          .prefix_length = 24,
          .hello = std::chrono::seconds(1),
          .dead = std::chrono::seconds(60),
          .retransmit = std::chrono::seconds(1)};
}

struct Router {
  Router(const std::string& end, const speaker::InterfaceConfig& interface, unsigned workers = 1)
      : ingest(store, {.workers = workers,
                       .devices = {dataplane::af_packet_device(end, workers)},
                       .speaker = speaker::Config{RouterId{interface.address.words[0]}, {interface}}}) {}

  bool synchronised() const { return !ingest.speaker()->sync_status().why_not_synchronised; }
  bool knows(std::uint32_t router) {
    return std::ranges::any_of(contents_of(store),
                               [&](const auto& entry) { return entry.first.router == RouterId{router}; });
  }

  lsdb::Store store;
  dataplane::Ingest ingest;
};

/// An LS Update with one Router-LSA.
inline Buffer update_from(const speaker::InterfaceConfig& sender, std::uint32_t router) {
  const tlv::IpEnds ends{sender.address, Address::ipv4(0xe0000005)};
  Buffer packet = tlv::build_update({.router = RouterId{sender.address.words[0]}, .ends = ends}, router_lsa(router));
  speaker::Authenticator(sender.keys).sign(packet, ends, 1, {});
  Buffer frame;
  speaker::frame_for(sender, {}, ends.destination, packet, 1, [&](Bytes bytes) { append(frame, bytes); });
  return frame;
}

}  // namespace weir::test
