// Waits for a condition that another thread or process brings about.
#pragma once

#include <chrono>
#include <thread>

namespace weir::test {

/// The time after which a test is taken to have hung. It is far too long to be a measure of speed.
constexpr std::chrono::seconds kPatience{120};

/// Returns whether the condition came to hold.
template <typename Condition>
bool eventually(Condition condition) {
  for (const auto deadline = std::chrono::steady_clock::now() + kPatience; !condition();) {
    if (std::chrono::steady_clock::now() > deadline) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
  return true;
}

}  // namespace weir::test
