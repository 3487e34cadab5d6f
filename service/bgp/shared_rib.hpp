// The state that the exporter's two threads share: the reader thread writes the RIB, and the peers' thread sends it.
#pragma once

#include <condition_variable>
#include <mutex>

#include "bgp/rib.hpp"

namespace weir::service {

/// The mutex guards the other members. No thread holds it while waiting for the engine or for a socket.
struct SharedRib {
  /// How far the export to one peer has come.
  enum class Stage : std::uint8_t {
    down,
    /// The session is established, and is waiting for the database to be synchronised.
    waiting,
    /// The peer is being sent the RIB, which may still lack part of the topology.
    initial_export,
    /// The RIB has held the whole topology, so End-of-RIB (RFC 4724 §2) follows the routes that are still to send.
    end_of_rib_due,
    /// End-of-RIB has been sent, and only changes follow.
    incremental,
  };

  explicit SharedRib(std::size_t peers) : rib(peers), stages(peers) {}

  std::mutex mutex;
  bgp::Rib rib;
  std::vector<Stage> stages;
};

/// Wakes the reader thread. It has a separate lock, so that the engine's subscriber never waits for work on the RIB.
class ReaderWakeup {
 public:
  void notify() {
    const std::lock_guard lock(mutex_);
    notified_ = true;
    changed_.notify_one();
  }
  void wait(std::chrono::milliseconds timeout) {
    std::unique_lock lock(mutex_);
    changed_.wait_for(lock, timeout, [&] { return notified_; });
    notified_ = false;
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  bool notified_ = false;
};

}  // namespace weir::service
