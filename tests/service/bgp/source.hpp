// Shared helpers for the BGP-LS exporter's tests: a configuration, and an engine for the exporter to read.
#pragma once

#include <gmock/gmock.h>

#include "dataplane/capture/capture_reader.hpp"
#include "service/bgp/bgp_service.hpp"
#include "tests/service/bgp/peer.hpp"
#include "tests/support/eventually.hpp"
#include "tests/support/originator.hpp"
#include "tests/tools/program.hpp"

namespace weir::test {

constexpr std::uint32_t kAs = 65000;

inline bgp::Config config_for(std::initializer_list<std::uint16_t> ports, std::uint32_t peer_as = kAs) {
  bgp::Config config{kAs, RouterId{0xc0000202}};
  for (const std::uint16_t port : ports)
    config.peers.push_back(
        {Address::ipv4(0x7f000001), port, peer_as, {}, std::chrono::seconds(90), std::chrono::seconds(1)});
  return config;
}

inline bool always() { return true; }

/// An engine, and ways to feed it.
struct Source {
  explicit Source(const RoutingOptions& routing = {})
      : engine({.routing = routing, .threads = 1, .background = false, .list_changed_lsas = true}) {}

  void read_case(const std::string& name, InstanceId instance = {}) {
    dataplane::CaptureReader capture({case_path(name + "/capture.pcap")});
    // The frames get new times, because otherwise a later capture would age out the LSAs of an earlier one.
    while (auto frame = capture.next()) {
      engine.feed(
          {frame->bytes, frame->wire_length, frame->link_layer, now += std::chrono::milliseconds(100), 0, instance});
    }
    engine.sync();
  }

  void flood(const std::vector<model::Flooded>& lsas, Protocol protocol = Protocol::ospfv2) {
    now += std::chrono::seconds(2);
    for (const auto& [area, sender, lsa] : lsas) {
      const tlv::PacketHeader header{
          .protocol = protocol, .router = tlv::Lsa{lsa}.advertising_router(), .area = area, .ends = {sender}};
      for (const CapturedFrame& frame : capture_of(header, {lsa}, now)) engine.feed(frame.view());
    }
    engine.sync();
  }

  void announce(const model::Network& network) { flood(originator.update(network), network.protocol); }

  /// Returns the table that a new exporter sends in its first export.
  LsTable fresh_table() {
    const BgpPeer peer(kAs);
    const service::BgpService exporter(config_for({peer.port()}), engine, {always});
    EXPECT_TRUE(eventually([&] { return peer.counts().end_of_rib || !peer.counts().error.empty(); }));
    EXPECT_EQ(peer.counts().error, "");
    return peer.table();
  }

  Engine engine;
  model::Originator originator;
  Timestamp now = std::chrono::seconds(1000);
};

}  // namespace weir::test
