#include "engine/publisher.hpp"

namespace weir::engine {

void Publisher::publish(std::span<DomainState* const> domains, const Counts* counts, Replaced& replaced) {
  std::vector<std::shared_ptr<DomainVersion>> versions;
  versions.reserve(domains.size());
  for (DomainState* state : domains) versions.push_back(state->make_version());

  std::unique_lock lock(mutex_);
  auto next = std::make_shared<EngineVersion>(*version_.load());
  if (counts != nullptr) {
    ++next->number;
    next->totals += counts->stats;
    next->lsas += counts->lsas;
    next->aged_out = std::max(next->aged_out, counts->aged_out);
  }
  std::shared_ptr<DomainList> longer_list;
  for (std::size_t at = 0; at < domains.size(); ++at) {
    DomainState& state = *domains[at];
    versions[at]->number = next->number;
    if (changed_) changed_->insert(state.id);
    replaced.push_back(state.published.exchange(std::move(versions[at])));
    if (state.domain.batch_count() == 0 || std::exchange(state.is_listed, true)) continue;
    if (!longer_list) next->domains = longer_list = std::make_shared<DomainList>(*next->domains);
    longer_list->insert(state.id, state.shared_from_this());
  }
  version_ = std::move(next);
  lock.unlock();
  for (DomainState* state : domains) {
    const std::uint64_t changes = state->domain.host_names().changes();
    if (std::exchange(state->name_changes, changes) != changes) note_new_names(state->id);
  }
}

void Publisher::withdraw(std::span<DomainState* const> domains) {
  const std::lock_guard lock(mutex_);
  auto next = std::make_shared<EngineVersion>(*version_.load());
  auto shorter_list = std::make_shared<DomainList>(*next->domains);
  for (DomainState* state : domains) {
    if (std::exchange(state->is_listed, false)) shorter_list->erase(state->id);
    if (changed_) changed_->insert(state->id);
  }
  next->domains = std::move(shorter_list);
  version_ = std::move(next);
}

std::vector<DomainId> Publisher::take_changed() {
  const std::lock_guard lock(mutex_);
  const auto changed = std::exchange(changed_, std::set<DomainId>());
  return changed ? std::vector(changed->begin(), changed->end()) : version_.load()->domains->ids({});
}

SubscriptionId Publisher::subscribe(Subscriber subscriber) {
  const std::lock_guard no_batch_without_deltas(no_subscriber_mutex_);
  const std::lock_guard lock(subscribers_mutex_);
  has_subscribers_ = true;
  return subscribers_.emplace(SubscriptionId{++last_subscription_}, std::move(subscriber)).first->first;
}

void Publisher::unsubscribe(SubscriptionId id) {
  const std::lock_guard lock(subscribers_mutex_);
  subscribers_.erase(id);
  has_subscribers_ = !subscribers_.empty();
}

std::shared_lock<std::shared_mutex> Publisher::lock_if_no_subscriber() {
  if (has_subscribers_) return {};
  std::shared_lock lock(no_subscriber_mutex_);
  if (has_subscribers_) lock.unlock();
  return lock;
}

void Publisher::tell(const Update& update) {
  const std::lock_guard lock(subscribers_mutex_);
  for (const auto& entry : subscribers_) {
    try {
      entry.second(update);
    } catch (...) {
      if (!subscriber_failure_) subscriber_failure_ = std::current_exception();
      has_subscriber_failure_ = true;
    }
  }
}

void Publisher::rethrow_from_subscribers() {
  if (!has_subscriber_failure_) return;
  const std::lock_guard lock(subscribers_mutex_);
  has_subscriber_failure_ = false;
  if (subscriber_failure_) std::rethrow_exception(std::exchange(subscriber_failure_, nullptr));
}

void Publisher::note_new_names(DomainId id) {
  const std::lock_guard lock(names_mutex_);
  renamed_domains_[id] = ++renamings_;
  has_new_names_ = true;
}

std::shared_ptr<const HostNamesByDomain> Publisher::host_names(DomainRange awaited) const {
  if (!has_new_names_) return host_names_;
  std::unique_lock lock(names_mutex_);
  const std::map<DomainId, std::uint64_t> renamed = renamed_domains_;
  lock.unlock();
  const std::shared_ptr<const EngineVersion> listed = version_;
  std::map<DomainId, std::shared_ptr<const spf::HostNames::Table>> tables;
  for (const auto& entry : renamed) {
    const DomainId id = entry.first;
    const DomainState* state = listed->domains->find(id);
    if (state == nullptr) {
      tables.emplace(id, nullptr);
      continue;
    }
    std::shared_lock reading(state->mutex, std::try_to_lock);
    if (!reading && awaited.first <= id && id <= awaited.last) reading.lock();
    if (reading) tables.emplace(id, state->domain.host_names().table());
  }
  if (tables.empty()) return host_names_;

  lock.lock();
  auto names = std::make_shared<HostNamesByDomain>(*host_names_.load());
  for (auto& [id, table] : tables) {
    // Another caller may have finished first, with a table that is at least as new.
    const auto pending = renamed_domains_.find(id);
    if (pending == renamed_domains_.end()) continue;
    if (pending->second == renamed.at(id)) renamed_domains_.erase(pending);
    names->erase(id);
    if (table) names->emplace(id, std::move(table));
  }
  host_names_ = names;
  has_new_names_ = !renamed_domains_.empty();
  return names;
}

}  // namespace weir::engine
