// An OSPFv2 and OSPFv3 neighbour that learns the database and attracts no traffic. Packets and time go in, and frames
// come out, so any run can be replayed on a simulated clock.
//
// It does not install what it receives. That is the workers' job, between receive() and installed().
#pragma once

#include <memory>
#include <set>

#include "lsdb/store.hpp"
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

/// Leave to install an LS Update's LSAs.
struct Admission {
  lsdb::Arrival arrival;
  std::uint32_t interface = 0;
  AreaType area_type{};
  /// Tells the speaker whether the adjacency has started again in the meantime.
  std::uint64_t adjacency = 0;

  /// Whether the area may hold this LSA (RFC 2328 §13 (2) and (3)). Any thread may ask.
  bool accepts(tlv::Lsa lsa) const;
};

/// What the store made of a valid and accepted LSA.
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
  /// Lines for the log that name what is wrong with a neighbour's packets. One that repeats is held back for a while.
  std::vector<std::string> warnings;
  /// Lines for the log about what is in order, such as a graceful restart.
  std::vector<std::string> notices;
  /// The speaker has put LSAs of its own in the store.
  bool store_changed = false;
};

class Router;

/// One thread at a time. Time is the store's, and must not run backwards. Calls are short, so that Hellos stay
/// on time, but for the receive() that starts an exchange: it lists the whole store.
class Speaker {
 public:
  /// Throws std::invalid_argument if find_shared_router_id() finds anything.
  Speaker(Config config, lsdb::Store& store, Timestamp now);
  ~Speaker();

  /// Takes ARP and neighbour discovery, and ignores any other frame.
  void receive_other(const Segment& segment, Bytes frame, Timestamp now);
  /// Deals with every packet but an acceptable LS Update, for which it gives leave.
  std::optional<Admission> receive(const Received& packet, Timestamp now);
  /// Acknowledges and floods. Call it for each admission in turn; later packets may have been received meanwhile.
  void installed(const Admission& admission, std::span<const Installed> lsas, Timestamp now);

  /// Runs the timers, and sends what the other calls have queued.
  void advance(Timestamp now);
  /// When advance() next has work. It may be in the past.
  Timestamp next_deadline() const;
  Output take_output();

  /// Installs and floods an LSA of the caller's making, which must be valid. The caller refreshes and flushes it.
  void inject(DomainId domain, AreaId area, Bytes lsa, Timestamp now);
  void set_keys(std::size_t interface, std::vector<Key> keys);
  void set_mac(std::size_t interface, const MacAddress& mac);
  /// The event InterfaceDown for each interface of the port. Hellos go on, so no call need say that it is up again.
  void link_down(std::uint32_t port, Timestamp now);
  /// Flushes its own LSAs and, once they are acknowledged or after two seconds, drops its adjacencies.
  void leave(Timestamp now);
  bool has_left() const;

  std::vector<NeighborStatus> neighbors() const;
  /// Why the database may not be the network's: an area with no Full neighbour but one that is restarting, or an
  /// exchange that is still bringing LSAs. Nothing if it is synchronised.
  std::optional<std::string> why_not_synchronised() const;
  /// Those of its interfaces in which no neighbour is Full, nor was when its graceful restart began.
  std::set<FloodingScope> deaf_scopes() const;
  Counters counters() const;

 private:
  std::unique_ptr<Router> router_;
};

}  // namespace weir::speaker
