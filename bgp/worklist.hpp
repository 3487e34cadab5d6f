// A queue of dense integers that need attention. Adding a number that is already queued does not queue it again.
#pragma once

#include <cstdint>
#include <deque>
#include <vector>

namespace weir::bgp {

class Worklist {
 public:
  void add(std::uint32_t number) {
    if (number >= waiting_.size()) waiting_.resize(number + 1);
    if (!waiting_[number]) queue_.push_back(number);
    waiting_[number] = true;
  }
  /// Adds every number below `count` in constant time. `count` must never shrink. These numbers are taken after those
  /// added singly. The sweep resumes where the last one stopped, so that repeated calls starve no number.
  void add_all(std::size_t count) { left_ = count_ = static_cast<std::uint32_t>(count); }

  bool empty() const { return queue_.empty() && left_ == 0; }
  /// The list must not be empty.
  std::uint32_t take() {
    if (queue_.empty()) {
      --left_;
      if (next_ == count_) next_ = 0;
      return next_++;
    }
    const std::uint32_t number = queue_.front();
    queue_.pop_front();
    waiting_[number] = false;
    return number;
  }

 private:
  std::deque<std::uint32_t> queue_;
  std::vector<bool> waiting_;
  std::uint32_t count_ = 0;
  std::uint32_t next_ = 0;
  std::uint32_t left_ = 0;
};

}  // namespace weir::bgp
