// One BGP peer's TCP connection: it connects, carries the session's bytes without ever blocking, and tries again.
#pragma once

#include <poll.h>

#include "speaker/bgp_session.hpp"

namespace weir::service {

/// It logs each change of the session with its cause. Use it from one thread at a time.
class BgpConnection {
 public:
  /// Both must outlive it.
  BgpConnection(const speaker::BgpConfig& config, const speaker::BgpPeerConfig& peer) : config_(config), peer_(peer) {}
  BgpConnection(const BgpConnection&) = delete;
  BgpConnection& operator=(const BgpConnection&) = delete;
  /// Ends the session with a Cease.
  ~BgpConnection();

  /// Does what is due, given the events that poll() reported. No call ends one session and establishes the next.
  void advance(short events, Timestamp now);
  /// What to wait for before the next advance().
  pollfd interest() const;
  Timestamp deadline() const { return session_ ? session_->deadline() : retry_at_; }

  /// Null unless it is established.
  speaker::BgpSession* established();
  std::string_view state() const;
  /// In all its sessions.
  std::uint64_t updates_sent() const { return earlier_updates_ + (session_ ? session_->updates_sent() : 0); }
  /// For the log.
  std::string name() const;

 private:
  void start_connecting(Timestamp now);
  void finish_connecting(Timestamp now);
  void run_session(short events, Timestamp now);
  /// These return why the connection is lost, if it is.
  std::optional<std::string> read(Timestamp now);
  std::optional<std::string> write(Timestamp now);
  void give_up(const std::string& cause, Timestamp now);
  void close_socket();

  const speaker::BgpConfig& config_;
  const speaker::BgpPeerConfig& peer_;
  int socket_ = -1;
  std::optional<speaker::BgpSession> session_;
  /// When to connect or, while connecting, to stop waiting.
  Timestamp retry_at_{};
  bool was_established_ = false;
  /// Attempts that fail in the same way are logged once.
  std::string last_cause_;
  std::uint64_t earlier_updates_ = 0;
};

}  // namespace weir::service
