// Notices when a mirror port may have missed an LSA. A mirror port cannot ask for a retransmission, so its database is
// in doubt until every LSA has been refreshed.
#pragma once

#include <mutex>

#include "engine/engine.hpp"

namespace weir::service {

/// LSRefreshTime (RFC 2328 appendix B), within which routers originate each of their LSAs again.
constexpr std::chrono::minutes kRefreshTime{30};

/// Any thread may call any method, but not from inside a subscriber of the engine.
class MirrorWatch {
 public:
  /// Puts the database in doubt for kRefreshTime if the port has no link or has dropped more frames. `device` is the
  /// port's index in the configuration.
  void check_port(const Engine& live, std::size_t device, const std::string& name, bool has_link);
  /// Returns why an LSA may still be missing, or nothing if the database is not in doubt.
  std::optional<std::string> why_missing_lsas(Timestamp now) const;

 private:
  struct Losses {
    std::uint64_t count = 0;
    /// Reading a device's counters can take a millisecond, so the count is reused until this time.
    Timestamp read_again_at{};
  };

  bool has_new_losses(const Engine& live, std::size_t device);

  mutable std::mutex mutex_;
  std::map<std::size_t, Losses> losses_;
  std::string cause_;
  Timestamp incomplete_until_{};
};

}  // namespace weir::service
