// Notices when a mirror port may have missed an LSA. It cannot ask for one again, so it has to wait for the refresh.
#pragma once

#include <mutex>

#include "engine/engine.hpp"

namespace weir::service {

/// By then every LSA has come again.
constexpr std::chrono::minutes kRefreshTime{30};

/// Any thread may call it, but no subscriber.
class MirrorWatch {
 public:
  /// `device` is the port's position.
  void check_port(const Engine& live, std::size_t device, const std::string& name, bool has_link);
  /// Why some LSA may still be missing.
  std::optional<std::string> why_missing_lsas(Timestamp now) const;

 private:
  struct Losses {
    std::uint64_t count = 0;
    /// Asking a device for its counters may take a millisecond, so not every request does.
    Timestamp read_again_at{};
  };

  bool has_new_losses(const Engine& live, std::size_t device);

  mutable std::mutex mutex_;
  std::map<std::size_t, Losses> losses_;
  std::string cause_;
  Timestamp incomplete_until_{};
};

}  // namespace weir::service
