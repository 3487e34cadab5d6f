// The limits on how much the workers take in. docs/limits.md gives each limit's effect.
#pragma once

#include <mutex>
#include <set>

#include "dataplane/packet/tally.hpp"
#include "lsdb/store.hpp"

namespace weir::dataplane {

struct IngestLimits {
  std::uint64_t lsas = 200'000'000;
  std::uint64_t instances = 1'000'000;
  /// The resident memory of the whole process. Zero stands for nine tenths of the machine's memory.
  std::uint64_t memory_mb = 0;
  std::uint64_t reassembly_mb = 32;
  /// The most headers in one frame.
  std::uint64_t nesting = 40;
};

/// Enforces the limits that the workers share. At a limit, the store still updates the LSAs that it has, but takes no
/// new ones.
class Capacity {
 public:
  Capacity(lsdb::Store& store, const IngestLimits& limits);

  /// False for a new instance beyond the limit. Any worker may call this, and should cache the answer, since it takes a
  /// lock.
  bool admits(InstanceId instance);
  /// Call this after each burst, from one worker at a time. `refused` counts the LSAs that the store had no room for.
  void account(Tally& burst, std::uint64_t refused, std::uint64_t frame, Timestamp time);

  struct Refusal {
    Timestamp time;
    /// A sentence that names the limit.
    std::string cause;
  };
  /// Any thread may call this.
  std::optional<Refusal> last_refusal() const;

 private:
  lsdb::Store& store_;
  IngestLimits limits_;
  std::uint64_t bytes_since_check_ = 0;
  Timestamp memory_checked_at_{};
  Drop limit_in_force_ = Drop::lsa_limit;

  mutable std::mutex mutex_;
  std::set<InstanceId> instances_;
  std::optional<Refusal> last_refusal_;
};

}  // namespace weir::dataplane
