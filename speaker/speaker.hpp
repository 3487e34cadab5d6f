// speaker/ is an OSPFv2 and OSPFv3 neighbour that learns the database and attracts no traffic. Packets and time go in,
// and frames come out, so any run can be replayed on a simulated clock. router.hpp lists the parts of the protocol.
//
// The speaker does not install the LSAs that it receives. The dataplane's workers do that, in parallel, between
// receive() and installed().
//
// This folder has no threads, locks or sockets. On live ports, dataplane::LiveSpeaker puts the speaker behind a mutex,
// and both the workers and a timer thread call it.
#pragma once

#include <memory>
#include <set>

#include "lsdb/store.hpp"
#include "speaker/authenticator.hpp"
#include "speaker/status.hpp"
#include "tlv/packet.hpp"

namespace weir::speaker {

/// An OSPF packet, reassembled and not yet checked in any way.
struct Received {
  Segment segment;
  MacAddress source_mac{};
  tlv::IpEnds ends;
  Bytes bytes;
};

/// The speaker's permission to install the LSAs of one LS Update.
struct Admission {
  lsdb::Arrival arrival;
  std::uint32_t interface = 0;
  AreaType area_type{};
  /// Tells the speaker whether the adjacency has started again in the meantime.
  std::uint64_t adjacency = 0;

  /// True if the area may hold this LSA (RFC 2328 §13 (2) and (3)). Any thread may call this.
  bool accepts(tlv::Lsa lsa) const;
};

/// A packet has passed the checks that depend on no neighbour and no other packet.
struct Screened {
  /// What receive() returns if the packet is an LS Update and passes the other checks too, but for its `adjacency`.
  Admission admission;
  std::optional<AuthSequence> sequence;
};

/// The outcome of giving a valid and accepted LSA to the store.
struct Installed {
  lsdb::Key key;
  std::array<std::uint8_t, tlv::Lsa::kHeaderSize> header{};
  lsdb::Outcome outcome{};
};

struct Output {
  struct Frame {
    std::uint32_t port = 0;
    Buffer bytes;
  };
  /// Ethernet frames, in the order to send them.
  std::vector<Frame> frames;
  std::vector<NeighborEvent> events;
  /// Lines for the log that say what is wrong with a neighbour's packets. A repeated warning appears once a minute.
  std::vector<std::string> warnings;
  /// Lines for the log about normal events, such as a graceful restart.
  std::vector<std::string> notices;
  /// True if the speaker has installed LSAs that it originated, flushed or had injected.
  bool store_changed = false;
};

class Router;

/// Use it from one thread at a time. `now` is on the same clock as the store's times, and must not run backwards. Calls
/// are short, so that Hellos stay on time. The exception is a receive() that starts an exchange, which scans the store.
class Speaker {
 public:
  /// Throws std::invalid_argument if find_shared_router_id() finds two interfaces with one router ID.
  Speaker(Config config, lsdb::Store& store, Timestamp now);
  ~Speaker();

  /// Handles a frame of ARP or neighbour discovery, and ignores any other frame.
  void receive_other(const Segment& segment, Bytes frame, Timestamp now);
  /// Handles an OSPF packet. For an acceptable LS Update it returns an admission, and the caller installs the LSAs.
  /// With the result of screen() it makes fewer checks, and reads only the header of an LS Update.
  std::optional<Admission> receive(const Received& packet, Timestamp now,
                                   const std::optional<Screened>& screened = std::nullopt);
  /// Does the costly part of receive(): the checksum and the authentication. It changes nothing, so any number of
  /// threads may call it beside any method but set_keys(). A packet that fails must still be received, to be counted
  /// and logged.
  std::optional<Screened> screen(const Received& packet, Timestamp now) const;
  /// Acknowledges and floods the LSAs of an admitted update. Call it for each admission, in order. Later packets may
  /// have been received in the meantime.
  void installed(const Admission& admission, std::span<const Installed> lsas, Timestamp now);

  /// Runs the timers, and sends what the other calls have queued.
  void advance(Timestamp now);
  /// When advance() next has work. It may be in the past.
  Timestamp next_deadline() const;
  Output take_output();

  /// Installs and floods an LSA that the caller has built, which must be valid. The caller must refresh and flush it.
  void inject(DomainId domain, AreaId area, Bytes lsa, Timestamp now);
  void set_keys(std::size_t interface, std::vector<Key> keys);
  void set_mac(std::size_t interface, const MacAddress& mac);
  /// Raises the event InterfaceDown on each interface of the port. Hellos continue, so there is no matching link_up().
  void link_down(std::uint32_t port, Timestamp now);
  /// Flushes the self-originated LSAs and, once they are acknowledged or after two seconds, drops every adjacency.
  void leave(Timestamp now);
  bool has_left() const;

  std::vector<NeighborStatus> neighbors() const;
  /// Says why the database may differ from the network's, or returns nothing if it is synchronised. The usual reasons
  /// are an unfinished exchange, and an area with no Full neighbour. A restarting neighbour does not count as Full
  /// here.
  std::optional<std::string> why_not_synchronised() const;
  /// The flooding scopes from which no updates can arrive: those in which no neighbour is Full, or was Full when its
  /// graceful restart began.
  std::set<FloodingScope> disconnected_scopes() const;
  Counters counters() const;

 private:
  std::unique_ptr<Router> router_;
};

}  // namespace weir::speaker
