#include "engine/request_view.hpp"

#include "engine/parts.hpp"

namespace weir {
namespace {

/// A query about thousands of customers would otherwise copy them all. Once it has this many copies, it reads the small
/// domains in place, each of which holds up a batch for well under a millisecond.
constexpr std::size_t kCopiesOfAnySize = 16;
constexpr std::size_t kSmallDomainBytes = 256 << 10;

/// Works out which of the domain's watched roots are on the far side, and publishes that for later readers.
void find_sides(const engine::DomainState& state, std::span<const spf::FullNeighbor> full_neighbors) {
  const auto version = state.published.load();
  std::vector<RouterId> routers;
  routers.reserve(state.tables.size());
  for (const auto& entry : state.tables) routers.push_back(entry.first.router);
  const std::set<RouterId> far = on_far_side(state.domain, routers, full_neighbors);
  WatchedSides sides{version->number, version->shape, {full_neighbors.begin(), full_neighbors.end()}};
  for (const RouterId router : routers) sides.is_far.emplace(router, far.contains(router));
  state.sides = std::make_shared<const WatchedSides>(std::move(sides));
}

}  // namespace

RequestView::RequestView(std::shared_ptr<const Engine> engine, Access access, std::size_t budget_bytes)
    : engine_(std::move(engine)),
      access_(access),
      age_(engine_->parts().pipeline.age()),
      version_(engine_->parts().pipeline.version()->number),
      allowance_{budget_bytes} {}

std::shared_ptr<const DomainVersion> RequestView::version_of(DomainId id) const {
  const auto [entry, added] = versions_.try_emplace(id);
  if (added) entry->second = EngineView::version_of(id);
  if (entry->second) version_ = std::max(version_, entry->second->number);
  return entry->second;
}

std::shared_ptr<const HostNamesByDomain> RequestView::host_names(std::optional<InstanceId> instance) const {
  const engine::Publisher& publisher = parts().pipeline.publisher();
  if (access_ != Access::published) return EngineView::host_names(instance);
  // New names are worth a little work, but not a wait for a batch.
  if (publisher.has_new_names() && !parts().pipeline.is_batch_running()) throw WouldWait();
  return publisher.last_host_names();
}

engine::DomainCopies::Copy* RequestView::copy_of(DomainId id) const {
  const auto found = copies_.find(id);
  if (found == copies_.end()) return nullptr;
  if (found->second->damaged) throw std::runtime_error("an earlier what-if could not undo its changes");
  return found->second.get();
}

void RequestView::take_copy(DomainId id, bool even_if_small) const try {
  if (access_ == Access::published) throw WouldWait();
  if (access_ == Access::in_place || copies_.contains(id)) return;
  engine::DomainCopies& pool = parts().pipeline.copies();
  parts().pipeline.read(id, [&](const engine::DomainState& state) {
    const spf::Domain& domain = state.domain;
    if (!even_if_small && copies_.size() >= kCopiesOfAnySize && engine::bytes_of_copy(domain) < kSmallDomainBytes)
      return;
    // A query holds about one routing table and one list of its routes at a time.
    constexpr std::size_t kResultBytesForEachPrefix = 96;
    if (const std::size_t bytes = kResultBytesForEachPrefix * domain.prefixes().size(); bytes > bytes_for_results_) {
      reservations_.push_back(pool.reserve(bytes - bytes_for_results_, allowance_));
      bytes_for_results_ = bytes;
    }
    copies_.emplace(id, pool.lease(state.serial, domain, state.batches, access_ == Access::drafts, allowance_));
    // The watched tables are left out, since they would hold on to every page that batches replace while the query
    // runs.
    const auto published = state.published.load();
    auto without_tables = std::make_shared<DomainVersion>();
    without_tables->number = published->number;
    without_tables->shape = published->shape;
    without_tables->has_routers = published->has_routers;
    without_tables->has_no_gaps = published->has_no_gaps.load();
    versions_[id] = std::move(without_tables);
    version_ = std::max(version_, published->number);
  });
} catch (const engine::NoRoomForCopy&) {
  if (access_ != Access::shared_copies_or_in_place) throw;
}

void RequestView::hold(DomainId id) const { take_copy(id, access_ == Access::drafts); }

void RequestView::read_domain(DomainId id, const DomainReader& read) const {
  take_copy(id, false);
  read_domain_briefly(id, read);
}

void RequestView::read_domain_briefly(DomainId id, const DomainReader& read) const {
  if (const auto* copy = copy_of(id)) return read(*copy->domain);
  if (access_ == Access::published) throw WouldWait();
  parts().pipeline.read(id, [&](const engine::DomainState& state) {
    if (access_ == Access::in_place) version_ = std::max(version_, state.published.load()->number);
    read(state.domain);
  });
}

void RequestView::what_if(DomainId id, const std::function<void(spf::WhatIf&)>& ask) const {
  if (access_ != Access::drafts) throw std::logic_error("a what-if needs a view with drafts");
  take_copy(id, true);
  engine::DomainCopies::Copy* draft = copy_of(id);
  if (draft == nullptr) return;
  spf::WhatIf analysis(*draft->domain, {});
  try {
    ask(analysis);
  } catch (...) {
    draft->damaged = analysis.has_unreverted_changes();
    throw;
  }
}

unsigned RequestView::reserve_workers(unsigned wanted, std::size_t bytes) const {
  engine::DomainCopies& pool = parts().pipeline.copies();
  reservations_.push_back(pool.reserve(bytes, allowance_));
  // The first worker may exceed the budget if the request is alone. The others only make it faster, and leave half of
  // the budget to other requests.
  unsigned granted = 1;
  try {
    for (; granted < wanted && allowance_.held_bytes + bytes <= allowance_.budget_bytes / 2; ++granted) {
      reservations_.push_back(pool.reserve(bytes, allowance_));
    }
  } catch (const engine::NoRoomForCopy&) {
    return granted;
  }
  return granted;
}

std::optional<std::set<RouterId>> RequestView::beyond_partition(
    DomainId id, std::span<const RouterId> routers, std::span<const spf::FullNeighbor> full_neighbors) const {
  const auto version = version_of(id);
  const auto is_watched = [&](RouterId router) { return version && version->any_table_of(router, id) != nullptr; };
  if (copies_.contains(id) || routers.empty() || !std::ranges::all_of(routers, is_watched))
    return EngineView::beyond_partition(id, routers, full_neighbors);

  // A domain with a watched root stays on the list, but the root may have been given up since.
  const auto listed = parts().pipeline.version();
  const engine::DomainState* state = listed->domains->find(id);
  if (state == nullptr) return std::set<RouterId>();
  // Only a link or a router that comes or goes can move a root to another side. So the result for another version of
  // the same shape will do while a batch runs.
  const auto fits = [&](const std::shared_ptr<const WatchedSides>& sides) {
    return sides && sides->shape == version->shape && std::ranges::equal(sides->full_neighbors, full_neighbors) &&
           std::ranges::all_of(routers, [&](RouterId router) { return sides->is_far.contains(router); });
  };
  auto sides = state->sides.load();
  if (!fits(sides) || sides->number != version->number) {
    std::shared_lock lock(state->mutex, std::defer_lock);
    const bool must_not_wait = access_ == Access::published;
    must_not_wait ? static_cast<void>(lock.try_lock()) : lock.lock();
    if (must_not_wait && !fits(sides)) {
      if (!lock) return std::nullopt;
      // The first search after a change of shape walks the whole graph.
      throw WouldWait();
    }
    if (lock && state->published.load()->shape == version->shape) find_sides(*state, full_neighbors);
    if (auto newer = state->sides.load(); fits(newer)) sides = std::move(newer);
  }
  if (!fits(sides)) return EngineView::beyond_partition(id, routers, full_neighbors);
  std::set<RouterId> far;
  std::ranges::copy_if(routers, std::inserter(far, far.end()),
                       [&](RouterId router) { return sides->is_far.at(router); });
  return far;
}

}  // namespace weir
