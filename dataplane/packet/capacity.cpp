#include "dataplane/packet/capacity.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <fstream>

namespace weir::dataplane {
namespace {

std::uint64_t megabytes_in(std::uint64_t pages) { return pages * sysconf(_SC_PAGESIZE) >> 20; }

std::uint64_t resident_megabytes() {
  std::uint64_t mapped = 0;
  std::uint64_t resident = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident;
  return megabytes_in(resident);
}

}  // namespace

Capacity::Capacity(lsdb::Store& store, const IngestLimits& limits) : store_(store), limits_(limits) {
  if (limits_.memory_mb == 0) limits_.memory_mb = megabytes_in(sysconf(_SC_PHYS_PAGES)) * 9 / 10;
  store_.limit_keys(limits_.lsas);
}

bool Capacity::admits(InstanceId instance) {
  const std::lock_guard lock(mutex_);
  if (instances_.size() < limits_.instances) instances_.insert(instance);
  return instances_.contains(instance);
}

void Capacity::account(Tally& burst, std::uint64_t refused, std::uint64_t frame, Timestamp time) {
  constexpr std::uint64_t kBytesBetweenChecks = 4 << 20;
  std::string cause;
  if (burst.dropped(Drop::instance_limit) != 0) cause = fmt::format("instances={}", limits_.instances);
  if (refused != 0) {
    cause = limit_in_force_ == Drop::memory_limit ? fmt::format("memory_mb={}", limits_.memory_mb)
                                                  : fmt::format("lsas={}", limits_.lsas);
    burst.drop(limit_in_force_, frame, [&] { return cause; });
    burst.drops[raw(limit_in_force_)] += refused - 1;
  }
  if (!cause.empty()) {
    const std::lock_guard lock(mutex_);
    last_refusal_ = {time, "the limit " + cause + " is reached"};
  }
  // Memory use is checked after every few megabytes of input. While the store refuses LSAs it is also checked each
  // second, so that freed memory is noticed soon.
  const bool overdue = refused != 0 && time - memory_checked_at_ >= std::chrono::seconds(1);
  if ((bytes_since_check_ += burst.bytes) < kBytesBetweenChecks && !overdue) return;
  bytes_since_check_ = 0;
  memory_checked_at_ = time;
  const bool short_of_memory = resident_megabytes() > limits_.memory_mb;
  limit_in_force_ = short_of_memory ? Drop::memory_limit : Drop::lsa_limit;
  store_.limit_keys(short_of_memory ? 0 : limits_.lsas);
}

std::optional<Capacity::Refusal> Capacity::last_refusal() const {
  const std::lock_guard lock(mutex_);
  return last_refusal_;
}

}  // namespace weir::dataplane
