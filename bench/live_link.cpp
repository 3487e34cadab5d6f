#include "bench/live_link.hpp"

#include <fmt/format.h>

namespace weir::bench {

Buffer lsas_in(const Frames& frames) {
  Buffer lsas;
  Buffer datagram;
  dataplane::Reassembler reassembler;
  for (std::size_t at = 0; at < frames.size(); ++at) {
    using dataplane::Payload;
    Payload payload = dataplane::Unwrapper::unwrap_frame(frames[at].bytes, dataplane::LinkLayer::ethernet, 0, false);
    if (payload.kind == Payload::Kind::fragment) payload = reassembler.add(payload, {}, {at + 1}, datagram);
    if (payload.kind == Payload::Kind::ospf) append(lsas, slice(tlv::Packet{payload.bytes}.body(), 4));
  }
  return lsas;
}

LiveLink::LiveLink(const Workload& workload) {
  constexpr speaker::MacAddress kPeersMac{2, 0, 0, 0, 0, 1};
  peers_space_.run("ip link add name peer address 02:00:00:00:00:01 up type veth peer name wire netns " +
                   space_.path());
  space_.run("ip link set wire up");
  peer_ = std::make_unique<testbed::Peer>(
      peers_space_, std::vector<std::string>{"peer"}, workload.root().router,
      std::vector<speaker::InterfaceConfig>{{.name = "peer",
                                             .mac = kPeersMac,
                                             .network_type = speaker::NetworkType::point_to_point,
                                             .address = Address::parse("192.0.2.1").value(),
                                             .prefix_length = 30,
                                             .hello = kHello,
                                             .dead = kDead}});
  peer_->inject(Protocol::ospfv2, lsas_in(workload.frames()));
}

void LiveLink::start_weir(const std::string& flags) {
  start(
      fmt::format("exec '{}' run --interface wire --address 192.0.2.2/30 --router-id 192.0.2.2 --hello {} --dead {} {}",
                  WEIR_PROGRAM, kHello.count(), kDead.count(), flags));
}

void LiveLink::check_adjacency() const {
  const std::string log = log_.contents();
  require(!program_->status(), "the program keeps running:\n" + log);
  require(peer_->adjacencies_lost() == 0 && log.find("from full") == std::string::npos, "the adjacency holds:\n" + log);
}

void LiveLink::await(const std::string& what, const std::function<bool()>& holds,
                     std::chrono::milliseconds interval) const {
  for (const auto deadline = std::chrono::steady_clock::now() + kTimeout; !holds();
       std::this_thread::sleep_for(interval)) {
    check_adjacency();
    require(std::chrono::steady_clock::now() < deadline, what);
  }
}

}  // namespace weir::bench
