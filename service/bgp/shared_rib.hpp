// Where the thread that reads the engine meets the thread that talks to the peers.
#pragma once

#include <condition_variable>
#include <mutex>

#include "bgp/rib.hpp"

namespace weir::service {

/// The mutex guards the rest. Nobody holds it while waiting for the engine or a socket.
struct SharedRib {
  enum class Stage : std::uint8_t {
    down,
    /// The session is established, and waits for a synchronised database.
    waiting,
    /// The peer is attached to the RIB, which may still lack some of the topology.
    initial_export,
    /// The RIB has been whole, so End-of-RIB follows what the peer is due.
    end_of_rib_due,
    /// End-of-RIB has been sent.
    incremental,
  };

  explicit SharedRib(std::size_t peers) : rib(peers), stages(peers) {}

  std::mutex mutex;
  bgp::Rib rib;
  std::vector<Stage> stages;
};

/// Wakes the reader. It has a lock of its own, so that the engine's subscriber never waits for work on the RIB.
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
