// Stops some work in the middle, so that a test can show what goes on meanwhile without measuring any time.
#pragma once

#include <functional>
#include <future>

namespace weir::test {

/// Runs the work on another thread. The constructor returns once the work has called park(), which in turn returns when
/// the object is destroyed.
class Parked {
 public:
  explicit Parked(std::function<void(const std::function<void()>& park)> work)
      : thread_(std::async(std::launch::async, std::move(work), [this] {
          arrived_.set_value();
          released_.get_future().wait();
        })) {
    arrived_.get_future().wait();
  }
  Parked(const Parked&) = delete;
  Parked& operator=(const Parked&) = delete;
  ~Parked() { released_.set_value(); }

 private:
  std::promise<void> arrived_;
  std::promise<void> released_;
  std::future<void> thread_;
};

}  // namespace weir::test
