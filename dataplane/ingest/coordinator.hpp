// Tracks how many frames are queued and finished, and puts the feeder and the workers to sleep and wakes them.
#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <optional>

#include "tlv/ids.hpp"

namespace weir::dataplane {

/// A burst's place in the order of all bursts, and that of its frames in the input.
struct BurstPlace {
  std::uint64_t number = 0;
  std::uint64_t first_frame = 0;
  std::uint64_t end_frame = 0;
  /// When a device's burst was received.
  Timestamp time{};
};

/// Waits a little for another worker. `tries` counts the waits so far.
void back_off(unsigned tries);

/// The mutex is taken for each batch or burst, never for each frame.
class Coordinator {
 public:
  /// `live` is for a device. Its clock runs even when no frame comes, and with `clock_runs` so does that of fed frames.
  Coordinator(unsigned workers, bool live, bool clock_runs = false)
      : workers_(workers), live_(live), clock_runs_(live || clock_runs) {}

  // For any thread.
  bool idle() const;
  Timestamp clock();
  /// The system's time at the start, carried on by the steady clock so that it never jumps.
  Timestamp live_time() const { return epoch_ + std::chrono::steady_clock::now().time_since_epoch(); }
  void rethrow_failure() const;

  // For the feeder.
  /// Call it just before the frames enter the ring, and wake_worker() just after.
  void announce(std::size_t frames) { announced_ += frames; }
  void wake_worker();
  std::uint64_t backlog() const;
  /// Waits until at most `frames` of the frames announced so far are unfinished. Rethrows a worker's failure.
  void wait_for_backlog(std::uint64_t frames);
  void pause();
  void resume();
  bool paused() const { return paused_; }
  void stop();

  // For workers.
  bool stopped() const { return stopped_; }
  /// Call this before another worker can poll the burst's queue.
  BurstPlace place_burst(std::size_t frames);
  /// Marks a burst as finished. Bursts must finish in order.
  void finish(const BurstPlace& burst, Timestamp time);
  /// Stops all workers.
  void fail(std::exception_ptr failure);

  /// Sleeps for `timeout` or, without a timeout, until `has_work()` is true. The sleep always lasts while paused.
  template <typename HasWork>
  void sleep_while_idle(std::optional<std::chrono::microseconds> timeout, HasWork has_work) {
    std::unique_lock lock(mutex_);
    ++sleeping_;
    if (paused_) progress_.notify_all();
    if (timeout) work_.wait_for(lock, *timeout, [&] { return stopped(); });
    work_.wait(lock, [&] { return stopped() || (!paused_ && (timeout || has_work())); });
    --sleeping_;
  }

 private:
  static constexpr std::uint64_t kNobodyWaits = UINT64_MAX;

  const unsigned workers_;
  const bool live_;
  const bool clock_runs_;
  const Timestamp epoch_ =
      std::chrono::system_clock::now().time_since_epoch() - std::chrono::steady_clock::now().time_since_epoch();

  // The atomics that a sleeping thread waits on are written under the mutex, so that no wake-up is lost.
  std::atomic<bool> paused_{false};
  std::atomic<bool> stopped_{false};
  std::atomic<bool> failed_{false};
  alignas(64) std::atomic<std::uint64_t> finished_{0};
  std::atomic<std::uint64_t> announced_{0};

  /// The last burst that was placed. A ring port has one queue, so there only a device needs the mutex.
  alignas(64) BurstPlace last_burst_{.number = UINT64_MAX};

  alignas(64) mutable std::mutex mutex_;
  std::condition_variable work_;
  std::condition_variable progress_;
  Timestamp clock_{};
  std::uint64_t awaited_ = kNobodyWaits;
  unsigned sleeping_ = 0;
  std::exception_ptr failure_;
};

}  // namespace weir::dataplane
