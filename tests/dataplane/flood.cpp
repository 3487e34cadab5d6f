#include "tests/dataplane/flood.hpp"

#include "dataplane/packet/framer.hpp"
#include "tlv/build_v2.hpp"
#include "tlv/build_v3.hpp"

namespace weir::test {

using namespace std::chrono_literals;

Buffer router_lsa(std::uint32_t router, std::uint32_t sequence, unsigned links, std::uint32_t first_neighbor,
                  Protocol protocol) {
  const tlv::LsaHeader header{.router = RouterId{router}, .sequence = sequence};
  std::vector<tlv::v2::LinkSpec> v2;
  tlv::v3::RouterSpec v3;
  for (std::uint32_t neighbor = first_neighbor; neighbor < first_neighbor + links; ++neighbor) {
    v2.push_back({.id = neighbor, .data = 1, .metric = Metric{10}});
    v3.links.push_back({.metric = Metric{10}, .interface_id = neighbor, .neighbor = RouterId{neighbor}});
  }
  return protocol == Protocol::ospfv2 ? tlv::v2::router_lsa(header, 0, v2)
                                      : tlv::v3::router_lsa(tlv::v3::Form::legacy, header, v3);
}

Capture updates(const std::vector<Buffer>& lsas, Timestamp time, Protocol protocol, std::size_t mtu,
                std::uint32_t sender) {
  Capture capture;
  dataplane::UpdateFramer framer(
      {protocol, RouterId{sender}},
      [&](Bytes frame) {
        capture.push_back({join({frame}), time});
      },
      mtu);
  for (const Buffer& lsa : lsas) framer.add(lsa);
  framer.flush();
  return capture;
}

Buffer update_frame(const std::vector<Buffer>& lsas, Protocol protocol) {
  return updates(lsas, kStart, protocol, 0xffff).at(0).bytes;
}

Buffer packet_frame(tlv::PacketType type, Bytes body, Protocol protocol) {
  const bool v2 = protocol == Protocol::ospfv2;
  const tlv::IpEnds ends{*Address::parse(v2 ? "10.0.0.1" : "fe80::1"), *Address::parse(v2 ? "224.0.0.5" : "ff02::5")};
  Buffer out;
  dataplane::frame_packet(ends, tlv::build_packet({protocol, RouterId{1}, {}, ends}, type, body), 0,
                          [&](Bytes frame) { out = join({frame}); });
  return out;
}

Capture capture_of(const std::vector<Buffer>& frames) {
  Capture capture;
  for (const Buffer& frame : frames) capture.push_back({frame, kStart});
  return capture;
}

Capture varied_flood() {
  Capture capture;
  Timestamp time = kStart;
  const auto send = [&](Protocol protocol, const std::vector<Buffer>& lsas) {
    for (CapturedFrame& frame : updates(lsas, time, protocol)) {
      frame.time = time += 1ms;
      capture.push_back(frame);
    }
  };
  for (const Protocol protocol : {Protocol::ospfv2, Protocol::ospfv3}) {
    const auto lsa = [&](std::uint32_t router, std::uint32_t step, unsigned links) {
      return router_lsa(router, tlv::kInitialSequence + step, links, 1000, protocol);
    };
    capture.push_back({packet_frame(tlv::PacketType::hello, Buffer(20), protocol), time});
    std::vector<Buffer> first;
    for (std::uint32_t router = 1; router <= 60; ++router) first.push_back(lsa(router, 5, router == 30 ? 400 : 3));
    send(protocol, first);
    send(protocol,
         {lsa(1, 6, 4), lsa(2, 4, 1), lsa(3, 5, 3), tlv::flush_of(lsa(4, 5, 3)), tlv::flush_of(lsa(5, 5, 3))});
    time += 2s;
    send(protocol, {lsa(4, 0, 1)});
  }
  return capture;
}

Database contents_of(lsdb::Store& store) {
  Database database;
  lsdb::Session session(store);
  lsdb::Access(session).for_each(
      [&](const lsdb::Record& record) { database[record.key()] = join({record.lsa().bytes}); });
  return database;
}

std::vector<std::uint32_t> Ingested::routers() const {
  std::vector<std::uint32_t> all;
  for (const auto& [key, lsa] : database) all.push_back(raw(key.router));
  return all;
}

Ingested ingest_all(const Capture& capture, dataplane::IngestOptions options) {
  lsdb::Store store;
  dataplane::Ingest ingest(store, std::move(options));
  for (const CapturedFrame& frame : capture) ingest.feed(frame.view());
  ingest.wait_idle();
  return {contents_of(store), ingest.report()};
}

}  // namespace weir::test
