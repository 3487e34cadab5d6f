// One BGP session over a connection that is already open (RFC 4271 §8): bytes and time in, bytes out.
#pragma once

#include "bgp/config.hpp"
#include "bgp/message.hpp"

namespace weir::bgp {

/// It starts by sending its OPEN, and once it is idle it stays so. Time is on any clock that does not jump.
class Session {
 public:
  enum class State : std::uint8_t { idle, open_sent, open_confirm, established };

  /// RFC 4271 §8.2.2's hold time until the peer's OPEN arrives.
  static constexpr std::chrono::minutes kOpenWait{4};
  /// A peer that takes nothing for this long has a stale topology, though it may still send keepalives.
  static constexpr std::chrono::minutes kLongestStall{8};

  /// `local_address` is this end of the connection, and the next hop.
  Session(const Config& config, const PeerConfig& peer, const Address& local_address, Timestamp now);

  /// The stream may be cut anywhere.
  void receive(Bytes bytes, Timestamp now);
  /// Runs the timers. Call it by deadline().
  void advance(Timestamp now);
  Timestamp deadline() const;

  /// These two do nothing unless the session is established.
  void send(Changes changes, Timestamp now);
  void send_end_of_rib(Timestamp now);
  /// These two end it with a Cease.
  void shut_down();
  void lose_collision();

  /// What waits to be written. It grows by itself only by one keepalive and one NOTIFICATION.
  Bytes output() const { return slice(output_, written_); }
  void wrote(std::size_t count, Timestamp now);

  State state() const { return state_; }
  /// Known once its OPEN has come.
  RouterId peer_router() const { return peer_router_; }
  /// Why it is idle.
  const std::string& cause() const { return cause_; }
  /// As negotiated. Zero means no keepalives.
  std::chrono::seconds hold_time() const { return hold_time_; }
  std::uint64_t updates_sent() const { return updates_sent_; }

 private:
  void handle(Type type, Bytes body, Timestamp now);
  void handle_open(Bytes body, Timestamp now);
  void fail(const Fault& fault);
  Buffer& queue(Timestamp now);
  Timestamp hold_deadline() const;
  Timestamp send_deadline() const;

  RouterId router_;
  RouterId peer_router_{};
  std::uint32_t peer_as_;
  Path path_;
  std::chrono::seconds hold_time_;
  State state_ = State::open_sent;
  std::string cause_;
  std::uint64_t updates_sent_ = 0;

  Buffer input_;
  Buffer output_;
  std::size_t written_ = 0;
  Timestamp last_heard_;
  /// When output was last written, or began to wait.
  Timestamp last_moved_;
};

/// RFC 4271's name, in lower case.
std::string_view to_string(Session::State state);

}  // namespace weir::bgp
