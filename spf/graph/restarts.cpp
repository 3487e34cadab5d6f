#include "spf/graph/restarts.hpp"

#include <fmt/format.h>

#include "tlv/grace.hpp"

namespace weir::spf {

std::string explain(const Restart& restart, const RouterNamer& name) {
  return fmt::format(
      "{} is restarting gracefully, for up to {} s more. It forwards by the routes that it had before, and any change "
      "to the network would end its restart",
      name(restart.router), restart.time_left.count());
}

void Restarts::follow(const lsdb::Change& change) {
  if (change.after == nullptr) {
    ends_.erase(change.record().key());
  } else {
    ends_[change.after->key()] = change.after->arrived() + tlv::GraceLsa{change.after->lsa()}.time_left();
  }
}

std::vector<Restart> Restarts::in_progress(Timestamp now) const {
  std::map<RouterId, Timestamp> latest;
  for (const auto& [key, end] : ends_) {
    if (end > now) latest[key.router] = std::max(latest[key.router], end);
  }
  std::vector<Restart> restarts;
  restarts.reserve(latest.size());
  for (const auto& [router, end] : latest)
    restarts.push_back({router, std::chrono::ceil<std::chrono::seconds>(end - now)});
  return restarts;
}

}  // namespace weir::spf
