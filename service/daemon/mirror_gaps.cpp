#include "service/daemon/mirror_gaps.hpp"

#include "engine/request_view.hpp"

namespace weir::service {

std::optional<std::string> MirrorGaps::why_incomplete(Engine& engine, Patience patience) {
  for (const auto& [id, change] : changed_domains(engine, patience)) review(engine, id, change);
  const std::lock_guard lock(mutex_);
  if (with_routers_.empty())
    return "no Router-LSA has been heard. A passive port needs a database exchange, or 30 minutes of refreshes";
  return first_gaps_.empty() ? std::nullopt : std::optional(first_gaps_.begin()->second);
}

/// Returns the domains that this caller should review.
MirrorGaps::Changed MirrorGaps::changed_domains(Engine& engine, Patience patience) {
  const std::lock_guard lock(mutex_);
  if (patience == Patience::none && engine.is_batch_running()) return {};
  for (const DomainId id : engine.take_changed_domains()) changed_[id] = ++last_change_;
  if (patience == Patience::none && !changed_.empty()) throw WouldWait();
  Changed to_review = changed_;
  if (patience == Patience::some) {
    std::erase_if(to_review, [&](const auto& entry) {
      return with_routers_.contains(entry.first) && engine.is_batch_running(entry.first);
    });
  }
  return to_review;
}

void MirrorGaps::review(const Engine& engine, DomainId id, std::uint64_t change) {
  const std::vector<std::string> gaps = engine.gaps(id);
  const bool has_routers = engine.has_routers(id);
  const std::lock_guard lock(mutex_);
  // Another caller may have finished first, with a verdict that is at least as new.
  const auto pending = changed_.find(id);
  if (pending == changed_.end()) return;
  if (pending->second == change) changed_.erase(pending);
  with_routers_.erase(id);
  first_gaps_.erase(id);
  if (has_routers) with_routers_.insert(id);
  if (!gaps.empty()) first_gaps_.emplace(id, gaps.front());
}

}  // namespace weir::service
