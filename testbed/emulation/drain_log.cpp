#include "testbed/emulation/drain_log.hpp"

#include "base/sort_unique.hpp"

namespace weir::testbed {

void DrainLog::follow(const Target& target, std::size_t step, Millis now) {
  for (const EndId end : target.ends) {
    const std::uint32_t customer = network_.node(end).customer;
    const auto open = open_.find(link_of(end));
    const bool shut = wiring_.shutdown_requested(end) && !wiring_.broken(end);
    if (shut && open == open_.end()) {
      open_.emplace(link_of(end), entries_.size());
      entries_.push_back({wiring_[end].shutdown_requested ? end : far_end(end), step, now});
      ++open_by_customer_[customer];
      ++counts_[raw(LinkState::unflagged)];
      for (const EndId link_end : {end, far_end(end)}) {
        // A LAN's node has the ID zero, as Name requires.
        ends_.emplace(Name{customer, network_.node(link_end).id, network_[link_end].local,
                           raw(network_.node(far_end(link_end)).id)},
                      link_end);
      }
      mark_dirty(customer);
    } else if (!shut && open != open_.end()) {
      entries_[open->second].ended_at = now;
      --counts_[raw(entries_[open->second].state())];
      --open_by_customer_[customer];
      open_.erase(open);
    }
  }
  sample(now);
}

void DrainLog::mark_dirty(std::uint32_t customer) {
  const auto open = open_by_customer_.find(customer);
  if (open != open_by_customer_.end() && open->second != 0) dirty_customers_.insert(customer);
}

void DrainLog::update(const Engine& engine, Millis since) {
  for (const std::uint32_t customer : std::exchange(dirty_customers_, {})) {
    for (const Drain& drain : engine.drains(network_.domain_of(customer))) {
      const LinkName& link = drain.link;
      const auto end = ends_.find(
          {customer, link.router, link.local.value, link.type == tlv::LinkType::transit ? 0 : link.neighbor});
      const auto open = end != ends_.end() ? open_.find(link_of(end->second)) : open_.end();
      if (open == open_.end()) continue;
      Entry& entry = entries_[open->second];
      --counts_[raw(entry.state())];
      entry.drain = drain;
      entry.flagged_at = end->second;
      ++counts_[raw(entry.state())];
      if (drain.state != DrainState::drained) entry.drained_at.reset();
      if (drain.state == DrainState::drained && !entry.drained_at) entry.drained_at = std::max(since, entry.shut_at);
    }
  }
  sample(since);
}

void DrainLog::sample(Millis time) {
  if (timeline_.empty() ? counts_ == Counts{} : counts_ == timeline_.back().counts) return;
  if (timeline_.empty() || time > timeline_.back().time) timeline_.push_back({time});
  timeline_.back().counts = counts_;
}

const DrainLog::Entry* DrainLog::find(EndId end) const {
  const auto open = open_.find(link_of(end));
  return open != open_.end() ? &entries_[open->second] : nullptr;
}

std::vector<NodeId> DrainLog::blame(const Entry& entry) const {
  std::vector<NodeId> routers;
  const auto add = [&](EndId end) {
    // On a LAN one router advertises the metrics of both directions.
    routers.push_back(network_[network_.is_router(network_[end].node) ? end : far_end(end)].node);
  };
  if (!entry.drain) {
    for (const EndId end : {entry.end, far_end(entry.end)}) {
      if (network_.node(end).legacy && network_.node(entry.end).legacy) add(end);
    }
  } else if (entry.drain->state == DrainState::in_use) {
    if (entry.drain->reason != DrainReason::neighbor_not_raised) add(entry.flagged_at);
    if (entry.drain->reason != DrainReason::router_not_raised) add(far_end(entry.flagged_at));
  }
  sort_unique(routers);
  return routers;
}

}  // namespace weir::testbed
