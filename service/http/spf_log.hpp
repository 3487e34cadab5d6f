// The recent batches with the LSAs that caused them, and how long all batches have taken.
#pragma once

#include <deque>
#include <mutex>

#include "engine/update.hpp"

namespace weir::http {

/// Any thread may call any method.
class SpfLog {
 public:
  static constexpr std::size_t kRunsKept = 1000, kCausesKept = 16;
  /// The upper bounds of the histogram's buckets, in seconds.
  static constexpr std::array kBounds{1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0};

  struct Run {
    /// Counted from 1.
    std::uint64_t number = 0;
    Timestamp time{};
    BatchStats stats;
    /// The LSAs that changed, up to kCausesKept of them.
    std::vector<lsdb::Key> causes;
  };
  struct Totals {
    std::uint64_t runs = 0;
    BatchStats stats;
    /// For each bound, the number of runs that took no longer.
    std::array<std::uint64_t, kBounds.size()> within{};
  };

  static double seconds_of(const BatchStats& stats);

  void add(const Update& update);
  /// The oldest comes first.
  std::vector<Run> runs() const;
  Totals totals() const;

 private:
  mutable std::mutex mutex_;
  std::deque<Run> runs_;
  Totals totals_;
};

}  // namespace weir::http
