#include "service/http/spf_log.hpp"

#include "base/sort_unique.hpp"

namespace weir::http {

double SpfLog::seconds_of(const BatchStats& stats) {
  return std::chrono::duration<double>(stats.feed_time + stats.graph_time + stats.route_time).count();
}

void SpfLog::add(const Update& update) {
  const auto changed = update.changed_lsas();
  const auto first = changed.first(std::min(changed.size(), kCausesKept));
  Run run{0, update.time(), update.stats(), {first.begin(), first.end()}};
  sort_unique(run.causes);

  const std::lock_guard lock(mutex_);
  run.number = ++totals_.runs;
  totals_.stats += run.stats;
  for (std::size_t at = 0; at < kBounds.size(); ++at)
    totals_.within[at] += seconds_of(run.stats) <= kBounds[at] ? 1 : 0;
  if (runs_.size() == kRunsKept) runs_.pop_front();
  runs_.push_back(std::move(run));
}

std::vector<SpfLog::Run> SpfLog::runs() const {
  const std::lock_guard lock(mutex_);
  return {runs_.begin(), runs_.end()};
}

SpfLog::Totals SpfLog::totals() const {
  const std::lock_guard lock(mutex_);
  return totals_;
}

}  // namespace weir::http
