// Manages one BGP peer's TCP connections: it opens or accepts them, moves the session's bytes without blocking, and
// retries after a failure.
#pragma once

#include "bgp/session.hpp"
#include "service/bgp/socket.hpp"

namespace weir::service {

/// Each change of the session is logged with its cause. One thread at a time may use the object.
class BgpConnection {
 public:
  /// The poll() entries for the connection that weir opens and for the connection that the peer opens.
  using Interest = std::array<pollfd, 2>;

  /// Both arguments must outlive the object.
  BgpConnection(const bgp::Config& config, const bgp::PeerConfig& peer) : config_(config), peer_(peer) {}
  BgpConnection(const BgpConnection&) = delete;
  BgpConnection& operator=(const BgpConnection&) = delete;
  /// Ends the session with a Cease.
  ~BgpConnection();

  /// Handles the socket events that poll() reported for interest(), and any timers that are due. One call never both
  /// ends a session and establishes the next, so the caller sees every loss of a session.
  void advance(std::span<const pollfd, 2> polled, Timestamp now);
  /// Takes over a connection that the peer has opened, or closes it if a session is already established.
  void take_incoming(Descriptor& socket, Timestamp now);
  /// These two say which socket events, and what time, to wait for before the next advance().
  Interest interest() const;
  Timestamp deadline() const;

  /// Returns the established session, or null if there is none.
  bgp::Session* established();
  std::string_view state() const;
  /// Returns the number of UPDATE messages sent in all sessions with this peer.
  std::uint64_t updates_sent() const;
  /// Returns the peer's name for the log.
  std::string name() const { return name_of(peer_); }

 private:
  /// A socket, and the BGP session that runs on it once it is connected.
  struct TcpConnection {
    Descriptor socket;
    std::optional<bgp::Session> session;

    bgp::Session::State state() const { return session ? session->state() : bgp::Session::State::idle; }
    pollfd interest() const;
    /// These two return the cause if the connection has been lost, and otherwise nothing.
    std::optional<std::string> read(Timestamp now);
    std::optional<std::string> write(Timestamp now);
  };

  void connect_when_due(short events, Timestamp now);
  void run_session(TcpConnection& tcp, short events, Timestamp now);
  void resolve_collision(Timestamp now);
  void close_and_retry(TcpConnection& tcp, const std::string& cause, Timestamp now);
  void close(TcpConnection& tcp);

  const bgp::Config& config_;
  const bgp::PeerConfig& peer_;
  TcpConnection outgoing_;
  TcpConnection incoming_;
  /// When to try to connect next or, while a connect is in progress, when to give it up.
  Timestamp retry_at_{};
  bool was_established_ = false;
  /// The cause of the last failure. Repeated failures with the same cause are logged once.
  std::string last_cause_;
  std::uint64_t closed_sessions_updates_ = 0;
};

}  // namespace weir::service
