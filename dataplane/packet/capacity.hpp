// How much the workers take in. docs/limits.md gives each limit's effect.
#pragma once

#include <mutex>
#include <set>

#include "dataplane/packet/tally.hpp"
#include "lsdb/store.hpp"

namespace weir::dataplane {

struct IngestLimits {
  std::uint64_t lsas = 200'000'000;
  std::uint64_t instances = 1'000'000;
  /// Of the whole process. Zero is nine tenths of the machine's.
  std::uint64_t memory_mb = 0;
  std::uint64_t reassembly_mb = 32;
  /// Headers in one frame.
  std::uint64_t nesting = 40;
};

/// The limits that the workers share. At one, the store keeps and updates what it has, and takes no further key.
class Capacity {
 public:
  Capacity(lsdb::Store& store, const IngestLimits& limits);

  /// Any worker may ask, and should remember the answer.
  bool admits(InstanceId instance);
  /// After each burst, one worker at a time. `refused` are the LSAs that the store had no room for.
  void account(Tally& burst, std::uint64_t refused, std::uint64_t frame, Timestamp time);

  struct Refusal {
    Timestamp time;
    /// It names the limit.
    std::string cause;
  };
  /// Any thread may ask.
  std::optional<Refusal> last_refusal() const;

 private:
  lsdb::Store& store_;
  IngestLimits limits_;
  std::uint64_t bytes_unweighed_ = 0;
  Timestamp weighed_{};
  Drop limit_in_force_ = Drop::lsa_limit;

  mutable std::mutex mutex_;
  std::set<InstanceId> instances_;
  std::optional<Refusal> last_refusal_;
};

}  // namespace weir::dataplane
