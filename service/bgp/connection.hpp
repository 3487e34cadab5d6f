// One BGP peer's TCP connections: it connects or is connected to, carries the session's bytes without ever blocking,
// and tries again.
#pragma once

#include "bgp/session.hpp"
#include "service/bgp/socket.hpp"

namespace weir::service {

/// It logs each change of the session with its cause. Use it from one thread at a time.
class BgpConnection {
 public:
  /// For the connection that weir makes, and for the one that the peer makes.
  using Interest = std::array<pollfd, 2>;

  /// Both must outlive it.
  BgpConnection(const bgp::Config& config, const bgp::PeerConfig& peer) : config_(config), peer_(peer) {}
  BgpConnection(const BgpConnection&) = delete;
  BgpConnection& operator=(const BgpConnection&) = delete;
  /// Ends the session with a Cease.
  ~BgpConnection();

  /// Does what is due, given what poll() made of interest(). No call ends one session and establishes the next.
  void advance(std::span<const pollfd, 2> polled, Timestamp now);
  /// Takes a connection that the peer has made, unless a session is established.
  void take_incoming(Descriptor& socket, Timestamp now);
  /// What to wait for before the next advance().
  Interest interest() const;
  Timestamp deadline() const;

  /// Null unless it is established.
  bgp::Session* established();
  std::string_view state() const;
  /// In all its sessions.
  std::uint64_t updates_sent() const;
  /// For the log.
  std::string name() const;

 private:
  /// A socket, and its session once it is connected.
  struct TcpConnection {
    Descriptor socket;
    std::optional<bgp::Session> session;

    bgp::Session::State state() const { return session ? session->state() : bgp::Session::State::idle; }
    pollfd interest() const;
    /// These return why the connection is lost, if it is.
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
  /// When to connect or, while connecting, to stop waiting.
  Timestamp retry_at_{};
  bool was_established_ = false;
  /// Attempts that fail in the same way are logged once.
  std::string last_cause_;
  std::uint64_t closed_sessions_updates_ = 0;
};

}  // namespace weir::service
