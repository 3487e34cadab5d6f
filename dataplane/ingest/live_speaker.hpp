// A speaker on real ports and the real clock.
#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <shared_mutex>
#include <thread>

#include "speaker/speaker.hpp"

namespace weir::dataplane {

/// The speaker is behind a mutex. Workers bring it packets, and a dedicated thread runs its timers. Whichever thread
/// holds the mutex sends what is due, so Hellos go out on time however busy the workers are (RFC 4222). Any thread may
/// call any method.
class LiveSpeaker {
 public:
  /// These run under the mutex, so they must be quick, and must not call the speaker.
  struct Callbacks {
    std::function<Timestamp()> clock;
    /// Returns how many of the frames the port took.
    std::function<std::size_t(std::uint32_t port, std::span<const Bytes> frames)> transmit;
    std::function<void()> on_store_changed;
    std::function<void()> on_news;
    /// Receives any exception from the timer thread.
    std::function<void(std::exception_ptr)> on_failure;
  };

  LiveSpeaker(speaker::Config config, lsdb::Store& store, Callbacks callbacks);
  ~LiveSpeaker();

  /// Starts the timer thread. Call this once. Nothing is sent until then.
  void start();

  /// Calls `work` under the mutex with the speaker and the time, and then sends the frames that are due.
  void use(const std::function<void(speaker::Speaker&, Timestamp)>& work);

  /// Makes the checks of a packet that need no mutex, such as its authentication. Call it while holding hold_keys().
  std::optional<speaker::Screened> screen(const speaker::Received& packet, Timestamp now) const {
    return speaker_.screen(packet, now);
  }
  std::shared_lock<std::shared_mutex> hold_keys() const { return std::shared_lock(keys_mutex_); }
  /// Keys must be changed through this, and not through use().
  void set_keys(std::size_t interface, std::vector<speaker::Key> keys);

  struct News {
    std::vector<speaker::NeighborEvent> events;
    std::vector<std::string> warnings;
    std::vector<std::string> notices;
  };
  /// Events and log lines are queued for another thread to take, because writing a log can block.
  News take_news();

  struct SyncStatus {
    std::optional<std::string> why_not_synchronised;
    /// Grows with each change of a neighbour's state, and each start and end of its graceful restart.
    std::uint64_t events = 0;
  };
  SyncStatus sync_status() const;
  std::set<speaker::FloodingScope> disconnected_scopes() const;
  std::vector<speaker::NeighborStatus> neighbors() const;
  /// Frames that a port did not take count as refused, for the reason `port_busy`.
  speaker::Counters counters() const;

  struct Status {
    SyncStatus sync;
    std::vector<speaker::NeighborStatus> neighbors;
    speaker::Counters counters;
  };
  /// Never waits for the mutex. If another thread holds it, the status may be a tenth of a second old, but it shows
  /// every event that the speaker has reported.
  std::shared_ptr<const Status> status() const;

 private:
  /// The caller holds the mutex for these two.
  speaker::Counters read_counters() const;
  std::shared_ptr<const Status> read_status() const;
  void run_timers();
  void advance(Timestamp now);
  void send(std::span<const speaker::Output::Frame> frames);

  Callbacks callbacks_;
  mutable std::mutex mutex_;
  /// Whoever takes both takes this one first.
  mutable std::shared_mutex keys_mutex_;
  speaker::Speaker speaker_;
  News news_;
  std::uint64_t events_ = 0;
  std::uint64_t frames_unsent_ = 0;
  std::vector<Bytes> run_;
  mutable std::atomic<std::shared_ptr<const Status>> last_status_{read_status()};
  Timestamp next_status_{};

  std::condition_variable earlier_deadline_;
  Timestamp timer_due_ = Timestamp::min();
  bool started_ = false;
  bool stopping_ = false;
  std::thread timers_;
};

}  // namespace weir::dataplane
