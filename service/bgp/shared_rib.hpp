// A RIB that two threads share: a role's thread writes it, and the peers' thread sends it.
#pragma once

#include <condition_variable>
#include <mutex>

#include "base/wakeup.hpp"
#include "bgp/rib.hpp"
#include "service/bgp/connection.hpp"

namespace weir::service {

inline Timestamp steady_now() { return std::chrono::steady_clock::now().time_since_epoch(); }

class SharedRib {
 public:
  /// `contents` says what the RIB holds, for the log. The other two must outlive the object.
  SharedRib(const bgp::Config& config, std::string_view contents, Wakeup& peers_wakeup)
      : config_(config),
        contents_(contents),
        peers_wakeup_(peers_wakeup),
        rib_(config.peers.size()),
        stages_(config.peers.size()) {}

  // These are for the thread that writes.
  /// Calls use(bgp::Rib&) under the lock. It must not wait for the engine.
  template <typename Use>
  void with_rib(Use use) {
    const std::lock_guard lock(mutex_);
    use(rib_);
  }
  /// True if a session is established, and is waiting for the database to be synchronised.
  bool has_waiting_peers();
  void admit_waiting_peers();
  /// Has the peers sent what has been written. With `is_whole`, End-of-RIB (RFC 4724 §2) may follow it.
  void offer(bool is_whole);
  /// Returns after the timeout, or sooner after wake_writer().
  void wait(std::chrono::milliseconds timeout);

  /// Any thread may call it, and it never waits for work on the RIB.
  void wake_writer();

  struct Sent {
    std::size_t held_by_peer = 0;
    /// More routes are waiting, and the socket may have room for them.
    bool can_send_more = false;
  };
  /// For the peers' thread. Follows the session's state, and sends it the next routes if its output buffer is empty.
  Sent send_to(std::size_t peer, BgpConnection& connection, Timestamp now);

 private:
  /// How far the export to one peer has come.
  enum class Stage : std::uint8_t {
    down,
    waiting,
    /// The peer is being sent the RIB, which may still lack some routes.
    initial_export,
    /// The RIB has been whole, so End-of-RIB follows the routes that are still to send.
    end_of_rib_due,
    /// End-of-RIB has been sent, and only changes follow.
    incremental,
  };

  const bgp::Config& config_;
  std::string_view contents_;
  Wakeup& peers_wakeup_;

  /// Guards the next two. No thread holds it while waiting for the engine or for a socket.
  std::mutex mutex_;
  bgp::Rib rib_;
  std::vector<Stage> stages_;

  std::mutex wakeup_mutex_;
  std::condition_variable woken_;
  bool is_woken_ = false;
};

}  // namespace weir::service
