// bgp/ is weir's BGP speaker. This file runs one session over a connection that is already open (RFC 4271 §8): bytes
// and time go in, and bytes come out. message.hpp holds the wire format. The rest serves the three roles of a peer:
//
// - For a consumer, link_state.hpp encodes the topology as BGP-LS routes (RFC 9552), and rib.hpp tracks what is owed.
// - For a route reflector, costs.hpp encodes the client groups' costs as routes, in a RIB of the same kind.
// - From a feed, link_state_reader.hpp decodes BGP-LS, feed_rib.hpp holds it, and feed_originator.hpp makes LSAs of it.
//
// This folder has no threads, locks or sockets. service/bgp/ supplies them, and uses each object from one thread at a
// time.
#pragma once

#include <utility>

#include "bgp/config.hpp"
#include "bgp/message.hpp"

namespace weir::bgp {

/// A session starts by sending its OPEN, and never leaves state Idle. `now` may be on any clock that does not jump.
class Session {
 public:
  enum class State : std::uint8_t { idle, open_sent, open_confirm, established };

  /// RFC 4271 §8.2.2's hold time until the peer's OPEN arrives.
  static constexpr std::chrono::minutes kOpenWait{4};
  /// The session ends if the peer reads nothing for this long. Its topology is stale then, even if it sends keepalives.
  static constexpr std::chrono::minutes kSendHoldTime{8};

  /// `local_address` is this end of the connection, and the next hop.
  Session(const Config& config, const PeerConfig& peer, const Address& local_address, Timestamp now);

  /// Takes the next bytes of the TCP stream, which need not end at a message's boundary.
  void receive(Bytes bytes, Timestamp now);
  /// Runs the timers. Call it by deadline().
  void advance(Timestamp now);
  Timestamp deadline() const;

  /// Returns the bodies of the UPDATEs that a feed has sent since the last call.
  std::vector<Buffer> take_updates() { return std::exchange(updates_, {}); }
  /// These two do nothing unless the session is established.
  void send(Changes changes, Timestamp now);
  void send_end_of_rib(Timestamp now);
  /// These two end the session with a Cease.
  void shut_down();
  void lose_collision();

  /// The bytes that wait to be written. The timers add at most one keepalive and one NOTIFICATION to them.
  Bytes output() const { return slice(output_, written_); }
  void wrote(std::size_t count, Timestamp now);

  State state() const { return state_; }
  /// The peer's BGP identifier, which is known once its OPEN has arrived.
  RouterId peer_router() const { return peer_open_.router; }
  /// Why the session is idle.
  const std::string& cause() const { return cause_; }
  /// The negotiated hold time. Zero means that no keepalives are sent.
  std::chrono::seconds hold_time() const { return hold_time_; }
  std::uint64_t updates_sent() const { return updates_sent_; }

 private:
  void handle(Type type, Bytes body, Timestamp now);
  void handle_open(Bytes body, Timestamp now);
  void handle_update(Bytes body);
  void fail(const Fault& fault);
  Buffer& queue(Timestamp now);
  Timestamp hold_deadline() const;
  Timestamp send_deadline() const;

  RouterId router_;
  Role role_;
  Open peer_open_;
  std::uint32_t peer_as_;
  Path path_;
  std::chrono::seconds hold_time_;
  State state_ = State::open_sent;
  std::string cause_;
  std::uint64_t updates_sent_ = 0;

  std::vector<Buffer> updates_;
  Buffer input_;
  Buffer output_;
  std::size_t written_ = 0;
  Timestamp last_heard_;
  /// When output was last written, or began to wait.
  Timestamp last_send_progress_;
};

/// Returns RFC 4271's name for the state, in lower case.
std::string_view to_string(Session::State state);

}  // namespace weir::bgp
