// A speaker on real ports and the real clock.
#pragma once

#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>

#include "speaker/speaker.hpp"

namespace weir::dataplane {

/// Workers bring it packets, and a thread of its own runs its timers. So Hellos go out on time however busy the workers
/// are (RFC 4222), and whoever holds it sends what is due. Any thread may call any method.
class LiveSpeaker {
 public:
  /// All must be quick, and none may call the speaker.
  struct Surroundings {
    std::function<Timestamp()> clock;
    /// Returns how many of them the port took.
    std::function<std::size_t(std::uint32_t port, std::span<const Bytes> frames)> transmit;
    std::function<void()> on_store_changed;
    std::function<void()> on_news;
    /// For what the timers throw.
    std::function<void(std::exception_ptr)> on_failure;
  };

  LiveSpeaker(speaker::Config config, lsdb::Store& store, Surroundings surroundings);
  ~LiveSpeaker();

  /// Call it once. Nothing is sent before.
  void start();

  /// Calls it with the speaker and the time, and then sends what the speaker has to.
  void use(const std::function<void(speaker::Speaker&, Timestamp)>& work);

  struct News {
    std::vector<speaker::NeighborEvent> events;
    std::vector<std::string> warnings;
    std::vector<std::string> notices;
  };
  /// It is kept for another thread, since a log can block.
  News take_news();

  struct Standing {
    std::optional<std::string> why_not_synchronised;
    /// Grows with each change of a neighbour's state, and each start and end of its graceful restart.
    std::uint64_t events = 0;
  };
  Standing standing() const;
  std::set<speaker::FloodingScope> deaf_scopes() const;
  std::vector<speaker::NeighborStatus> neighbors() const;
  /// Frames that a port did not take count as refused, for the reason `port_busy`.
  speaker::Counters counters() const;

 private:
  void keep_time();
  void advance(Timestamp now);
  void send(std::span<const speaker::Output::Frame> frames);

  Surroundings surroundings_;
  mutable std::mutex mutex_;
  speaker::Speaker speaker_;
  News news_;
  std::uint64_t events_ = 0;
  std::uint64_t frames_unsent_ = 0;
  std::vector<Bytes> run_;

  std::condition_variable earlier_deadline_;
  Timestamp alarm_ = Timestamp::min();
  bool started_ = false;
  bool stopping_ = false;
  std::thread timers_;
};

}  // namespace weir::dataplane
