#include "service/daemon/mirror_watch.hpp"

#include <fmt/format.h>

namespace weir::service {

void MirrorWatch::check_port(const Engine& live, std::size_t device, const std::string& name, bool has_link) {
  const bool has_lost = has_new_losses(live, device);
  // Losses before the first LSA do not count. They show as gaps in the database, like everything that was flooded
  // before weir started.
  if ((has_link && !has_lost) || live.totals().changes == 0) return;
  const std::lock_guard lock(mutex_);
  cause_ = fmt::format(
      "the passive port {} {}", name,
      has_link ? "has dropped frames that may have held LSAs, and needs 30 minutes of refreshes with no more drops"
               : "lost its link, and needs 30 minutes of refreshes once that is back");
  incomplete_until_ = live.clock() + kRefreshTime;
}

bool MirrorWatch::has_new_losses(const Engine& live, std::size_t device) {
  constexpr std::chrono::milliseconds kCounterReadInterval{50};
  const Timestamp now = live.clock();
  const std::lock_guard lock(mutex_);
  Losses& known = losses_[device];
  if (now < known.read_again_at) return false;
  known.read_again_at = now + kCounterReadInterval;
  const std::uint64_t before = std::exchange(known.count, live.ingest().losses(device));
  return known.count > before;
}

std::optional<std::string> MirrorWatch::why_missing_lsas(Timestamp now) const {
  const std::lock_guard lock(mutex_);
  return now < incomplete_until_ ? std::optional(cause_) : std::nullopt;
}

}  // namespace weir::service
