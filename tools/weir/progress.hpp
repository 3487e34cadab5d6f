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

/// Shows nothing for quick work. On a terminal it redraws one line, and elsewhere it adds a line every few seconds.
class Progress {
 public:
  struct Stage {
    std::string name;
    std::chrono::duration<double> time{};
  };

  Progress();
  ~Progress();

  /// Starts a stage, and ends the previous one.
  void begin(const std::string& stage);
  /// Ends the stage, and takes the line off the screen.
  void end() { begin({}); }
  /// Sets the share of the stage that is done, from 0 to 1.
  void set_done(double fraction) { done_.store(fraction, std::memory_order_relaxed); }
  /// Call this before writing to standard output. If that is a terminal too, the progress line is no longer drawn.
  void before_output();
  /// Prints `weir: ` and the text.
  void say(const std::string& text);

  /// The stages that have ended. A stage that is repeated has the sum of its times.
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
