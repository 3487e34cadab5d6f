#include "service/bgp/withdrawals.hpp"

#include <fmt/core.h>

#include "base/log.hpp"

namespace weir::service {
namespace {

std::string name_of(const speaker::FloodingScope& scope) {
  const auto& [domain, area] = scope;
  return fmt::format("{} of {} in instance {}", area ? "area " + to_string(*area) : "the externals",
                     to_string(domain.protocol), raw(domain.instance));
}

}  // namespace

std::set<DomainId> BgpWithdrawals::update(const std::set<speaker::FloodingScope>& unheard, Timestamp now) {
  std::set<DomainId> changed;
  for (auto known = unheard_since_.begin(); known != unheard_since_.end();) {
    if (unheard.contains(known->first)) {
      ++known;
      continue;
    }
    if (withdrawn_.erase(known->first) != 0) {
      log_info(fmt::format("BGP-LS: weir hears {} again, and exports it", name_of(known->first)));
      changed.insert(known->first.first);
    }
    known = unheard_since_.erase(known);
  }
  for (const speaker::FloodingScope& scope : unheard) {
    const Timestamp since = unheard_since_.try_emplace(scope, now).first->second;
    if (now < since + grace_ || !withdrawn_.insert(scope).second) continue;
    log_warning(
        fmt::format("BGP-LS: weir has not heard {} for {} s, and withdraws it", name_of(scope), grace_.count()));
    changed.insert(scope.first);
  }
  return changed;
}

}  // namespace weir::service
