#include "tools/weir/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

namespace weir::cli {

using namespace std::chrono_literals;

Progress::Progress() : terminal_(isatty(STDERR_FILENO) != 0), thread_([this] { draw_until_stopped(); }) {}

Progress::~Progress() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
    erase_line();
  }
  stop_signal_.notify_one();
  thread_.join();
}

void Progress::begin(const std::string& stage) {
  const std::lock_guard lock(mutex_);
  const auto now = Clock::now();
  if (!stage_.empty()) {
    auto same = std::ranges::find(stages_, stage_, &Stage::name);
    if (same == stages_.end()) same = stages_.insert(same, {stage_});
    same->time += now - stage_start_;
  }
  if (stage.empty()) erase_line();
  stage_ = stage;
  stage_start_ = now;
  set_done(-1);
}

void Progress::before_output() {
  const std::lock_guard lock(mutex_);
  hidden_ = isatty(STDOUT_FILENO) != 0;
  if (hidden_) erase_line();
}

void Progress::say(const std::string& text) {
  const std::lock_guard lock(mutex_);
  erase_line();
  std::fprintf(stderr, "weir: %s\n", text.c_str());
}

void Progress::erase_line() {
  if (drawn_) std::fputs("\r\x1b[K", stderr);
  drawn_ = false;
}

void Progress::draw_until_stopped() {
  const auto start = Clock::now();
  std::unique_lock lock(mutex_);
  while (!stop_signal_.wait_for(lock, terminal_ ? 300ms : 5000ms, [&] { return stopping_; })) {
    if (stage_.empty() || hidden_) continue;
    const double done = done_.load(std::memory_order_relaxed);
    const std::string line =
        fmt::format("weir: {}{} ({:.0f} s)", stage_, done < 0 ? "" : fmt::format(" {:.0f}%", 100 * done),
                    std::chrono::duration<double>(Clock::now() - start).count());
    std::fprintf(stderr, terminal_ ? "\r\x1b[K%s" : "%s\n", line.c_str());
    drawn_ = terminal_;
  }
}

}  // namespace weir::cli
