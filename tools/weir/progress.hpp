// Standard error: the progress line of long work, and the warnings that share the screen with it.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>
#include <vector>

namespace weir::cli {

/// Quick work shows nothing. On a terminal it redraws one line; elsewhere it adds one now and then.
class Progress {
 public:
  struct Stage {
    std::string name;
    std::chrono::duration<double> time{};
  };

  Progress();
  ~Progress();

  /// Ends the stage before.
  void begin(const std::string& stage);
  /// Also takes the line off the screen.
  void end() { begin({}); }
  /// From 0 to 1.
  void set_done(double fraction) { done_.store(fraction, std::memory_order_relaxed); }
  /// Call it before writing to standard output. If that is the same screen, the line stays away.
  void before_output();
  /// Prints `weir: ` and the text.
  void say(const std::string& text);

  /// Those that have ended. A name that comes again adds to its time.
  const std::vector<Stage>& stages() const { return stages_; }

 private:
  using Clock = std::chrono::steady_clock;
  void draw_until_stopped();
  void erase_line();

  const bool terminal_;
  std::mutex mutex_;
  std::condition_variable stop_signal_;
  bool stopping_ = false;
  bool drawn_ = false;
  bool hidden_ = false;
  std::string stage_;
  Clock::time_point stage_start_;
  std::atomic<double> done_{-1};
  std::vector<Stage> stages_;
  std::thread thread_;
};

}  // namespace weir::cli
