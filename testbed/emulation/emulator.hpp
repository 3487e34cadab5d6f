// A network of routers that play both ends of RFC 8379, on a simulated clock.
#pragma once

#include <deque>

#include "base/big_vector.hpp"
#include "testbed/emulation/remote_end.hpp"
#include "testbed/topology/originator.hpp"

namespace weir::testbed {

/// An LSA as it reaches the listener, valid only during the call.
struct Flooded {
  Millis time{};
  std::uint32_t customer = 0;
  Bytes lsa;
  /// For one of link scope: the one link that it is sent on, and the address that it is sent from.
  std::optional<EndId> link;
  Address source;
};

/// Flooding each LSA over each link would cost the square of the network's size. So an LSA is taken straight to those
/// that act on it, at the time that a flood would bring it: the far end of its link, and a listener.
///
/// One thread at a time. The network must outlive it, and the same calls give the same run.
class Emulator {
 public:
  /// It is beside the gateway, or else each customer's first router, and hears even a router that is cut off.
  using Listener = std::function<void(const Flooded&)>;
  using Witness = std::function<void(LsaRef)>;

  /// Throws std::length_error if an OSPFv2 router's links do not fit in its Router-LSA.
  Emulator(const Network& network, const Behaviour& behaviour, Listener listener = {});
  Emulator(const Emulator&) = delete;
  Emulator& operator=(const Emulator&) = delete;

  const Wiring& wiring() const { return wiring_; }
  const Originator& originator() const { return originator_; }
  Millis now() const { return now_; }
  /// Without the flushes of leave().
  std::uint64_t lsas_originated() const { return lsas_originated_; }
  /// It is told of each new instance as it is originated.
  void set_witness(Witness witness) { witness_ = std::move(witness); }

  /// Gives the listener the whole database at once, as an exchange would.
  void start();
  void advance(Millis until);
  /// Millis::max() if there is none.
  Millis next_event() const;
  /// Whether nothing is to come but refreshes.
  bool settled() const { return unsettled_ == 0; }
  void settle();
  /// Flushes every LSA, straight to the listener, and originates no more.
  void leave();

  // What the operator does. It takes effect in advance().
  void set_shutdown(EndId end, bool wanted);
  /// A silent failure is noticed after the detection time, and a loss of carrier at once.
  void set_broken(EndId end, bool broken, bool silent = true);
  /// A dead router originates nothing. Break its links too.
  void set_dead(NodeId router, bool dead);

  // For a network with a gateway, whose end of the port's link is `port`.
  void set_neighbor(EndId port, const std::optional<FarName>& neighbor);
  /// The newest instance of an LSA of the neighbour's. Returns whether it flags the port's link.
  bool receive(EndId port, tlv::Lsa lsa);
  /// RFC 2328 §13.4, for an LSA in an emulated router's name. Returns whether it is newer than the router's own.
  bool contest(NodeId router, tlv::Lsa lsa);

 private:
  struct LsaState {
    /// A hash of the last instance's body.
    std::uint64_t content;
    Millis originated;
    /// Zero before the first.
    std::uint32_t sequence;
    bool live;
    bool queued;
    /// A new instance goes out even if it says the same.
    bool forced;
    /// The far end has missed the last instance.
    bool owed;
  };

  struct Event {
    enum class Type : std::uint8_t { originate, reach_far_end, reach_listener, review_link };
    Type type{};
    bool refresh = false;
    LsaRef lsa;
    /// Of the LSA, in the moment's bytes.
    std::size_t offset = 0;
  };
  /// All that happens in one millisecond, in order.
  struct Moment {
    std::vector<Event> events;
    Buffer lsas;
  };

  LsaState& state_of(LsaRef lsa) { return states_[raw(lsa.kind)].reach(lsa.index); }
  bool is_live(LsaRef lsa) const;
  void schedule(Millis time, Event event, Bytes lsa = {});
  void run(Moment& moment);
  void touch(LsaRef lsa, bool forced = false);
  void touch_link(EndId end);
  /// Nothing if no new instance is called for.
  Bytes next_instance(LsaRef lsa);
  void originate(LsaRef lsa, bool refresh);
  void send_to_far_end(LsaRef flag, Bytes lsa, bool refresh);
  Millis listener_delay(NodeId node);
  void tell_listener(LsaRef lsa, Bytes bytes) const;
  void review_link(EndId end);
  void resend_missed_flag(EndId end);
  void review_lan(EndId end);

  const Network& network_;
  Behaviour behaviour_;
  Listener listener_;
  Witness witness_;
  Wiring wiring_;
  Originator originator_;
  RemoteEnds remote_ends_;

  Millis now_{};
  std::map<Millis, Moment> moments_;
  std::size_t unsettled_ = 0;
  std::deque<std::pair<Millis, LsaRef>> refreshes_;
  std::array<BigVector<LsaState>, LsaRef::kKinds> states_;
  /// By link, when its routers will next notice its state.
  std::unordered_map<std::uint32_t, Millis> reviews_;
  std::vector<bool> dead_;
  /// By customer, from when it first needs them.
  std::vector<std::vector<std::uint32_t>> listener_delays_;
  std::vector<LsaRef> listed_;
  Buffer flush_;
  std::uint64_t lsas_originated_ = 0;
  bool left_ = false;
};

}  // namespace weir::testbed
