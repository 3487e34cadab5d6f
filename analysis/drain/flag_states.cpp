#include "analysis/drain/flag_states.hpp"

namespace weir::spf {
namespace {

std::pair<AreaId, RouterId> router_of(const Drain& drain) { return {drain.link.area, drain.link.router}; }

}  // namespace

FlagStates::FlagStates(std::vector<Drain> all)
    : shared_(std::make_shared<const std::vector<Drain>>(std::move(all))), size_(shared_->size()) {}

std::vector<Drain> FlagStates::all() const {
  std::vector<Drain> states;
  states.reserve(size_);
  auto old = shared_->begin();
  for (const auto& [router, newer] : newer_) {
    for (; old != shared_->end() && router_of(*old) <= router; ++old) {
      if (router_of(*old) != router) states.push_back(*old);
    }
    states.insert(states.end(), newer.begin(), newer.end());
  }
  states.insert(states.end(), old, shared_->end());
  return states;
}

std::span<const Drain> FlagStates::of_router(AreaId area, RouterId router) const {
  const std::pair key(area, router);
  if (const auto found = newer_.find(key); found != newer_.end()) return found->second;
  return {std::ranges::lower_bound(*shared_, key, {}, router_of),
          std::ranges::upper_bound(*shared_, key, {}, router_of)};
}

void FlagStates::replace(std::span<const Drain> before, std::span<const Drain> after) {
  for (const Drain& drain : before) newer_[router_of(drain)].clear();
  for (const Drain& drain : after) newer_[router_of(drain)].push_back(drain);
  size_ += after.size() - before.size();
  // A copy costs in proportion to the newer routers, and a new list in proportion to all the states.
  constexpr std::size_t kStatesForEachNewerRouter = 256;
  if (newer_.size() * kStatesForEachNewerRouter > size_) *this = FlagStates(all());
}

}  // namespace weir::spf
