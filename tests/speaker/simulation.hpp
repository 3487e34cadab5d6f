// Speakers joined by simulated Ethernets, on a simulated clock, with workers that install a little later.
#pragma once

#include <functional>
#include <list>
#include <random>

#include "lsdb/feed.hpp"
#include "speaker/speaker.hpp"
#include "tlv/packet_bodies.hpp"

namespace weir::speaker::test {

using namespace std::chrono_literals;

/// Router N's interface on the Ethernet `lan`, which is also its port: 10.0.LAN.N/24 or fe80::LAN:N. Its timers are 1 s
/// and 4 s, and 2 s to retransmit.
InterfaceConfig interface_of(std::uint32_t router, std::uint32_t lan, Protocol protocol);

/// An LSA whose flooding scope follows from `v2_type`: an inter-area prefix (3), an external (5), an NSSA route (7),
/// or one of link (9) or area (10) scope with `padding` bytes of opaque body.
Buffer sample_lsa(Protocol protocol, std::uint16_t v2_type, std::uint32_t router, std::uint32_t id,
                  std::uint32_t sequence = tlv::kInitialSequence, std::size_t padding = 4);

struct Node {
  Config config;
  std::unique_ptr<lsdb::Store> store;
  std::unique_ptr<lsdb::Session> session;
  std::unique_ptr<lsdb::Feed> feed;
  /// Null while the node is stopped.
  std::unique_ptr<Speaker> speaker;
  std::vector<std::string> warnings;
  std::vector<std::string> notices;
  std::vector<NeighborEvent> events;

  /// The LSAs that are not flushed, as their bytes after the age. Those of link scope are left out unless asked for.
  std::map<lsdb::Key, Buffer> database(bool with_link_scope = false) const;
  /// Returns an empty buffer if the node has no such LSA, or only a flushed one.
  Buffer lsa(std::uint16_t type, std::uint32_t router) const;
  /// The far ends of the links in the node's copy of a router's Router-LSA. By default the router is the node itself.
  std::vector<std::uint32_t> linked_to(std::optional<std::uint32_t> router = std::nullopt) const;
  NeighborState state_of(std::uint32_t router) const;
  bool synchronised() const { return !speaker->why_not_synchronised(); }
  std::size_t unacknowledged() const;
  /// How often an adjacency has fallen back from Exchange or later.
  std::size_t resets() const;
  /// True if a single warning contains all of the words.
  bool warned(std::initializer_list<std::string_view> words) const;
};

/// A reassembled packet.
struct Datagram {
  Segment segment;
  MacAddress source_mac{};
  MacAddress destination_mac{};
  tlv::IpEnds ends;
  Buffer bytes;

  tlv::Packet packet() const { return {bytes}; }
  /// Gives an unauthenticated packet another body, and a checksum for it and for `ends`.
  void rebuild(Bytes body);
};

class Simulation {
 public:
  Node& add(std::uint32_t router, std::vector<InterfaceConfig> interfaces, bool originates_router_lsa = true);
  /// Starts the node afresh with its present configuration.
  void restart(Node& node, bool keep_store = false);
  void inject(Node& node, const Buffer& lsa, std::size_t interface = 0);
  void deliver(Node& node, const Datagram& datagram);

  void run(Timestamp duration);
  /// Returns false if `done` is still false at the limit.
  bool run_until(const std::function<bool()>& done, Timestamp limit = 60s);
  /// Runs until every speaker is synchronised and has had nothing to retransmit for longer than MinLSInterval.
  bool settle(Timestamp limit = 120s);

  Timestamp now = 1'800'000'000s;
  double loss = 0;
  /// Each packet is delayed by up to this much more, which reorders them.
  Timestamp jitter{};
  Timestamp install_delay = 2ms;
  /// Sees each packet that is sent, may change it, and drops it by returning false.
  std::function<bool(Datagram&)> tap;
  std::size_t longest_frame = 0;
  /// The most frames that one speaker gave out in one instant.
  std::size_t longest_burst = 0;

 private:
  void step(Timestamp end);
  void transmit(Node& node);
  /// Returns false unless it is a frame of ARP or of neighbour discovery.
  bool carry_address_query(const Output::Frame& frame);
  std::optional<Datagram> reassemble(const Output::Frame& frame);
  void install(Node& node, const Admission& admission, const Buffer& packet);

  std::list<Node> nodes_;
  std::multimap<Timestamp, std::function<void()>> agenda_;
  Buffer fragments_;
  std::mt19937 random_{1};
};

}  // namespace weir::speaker::test
