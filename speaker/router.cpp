// A router's start, its way to the store, and its timers.
#include "speaker/router.hpp"

#include <stdexcept>

#include "base/sort_unique.hpp"
#include "speaker/identities.hpp"

namespace weir::speaker {

Router::Router(Config config, lsdb::Store& store, Timestamp now)
    : originates_router_lsa_(config.originates_router_lsa), session_(store), now_(now), deadline_(now) {
  if (const auto shared = find_shared_router_id(config)) {
    throw std::invalid_argument("two OSPFv2 interfaces in one area have the router ID " + to_string(shared->router));
  }
  const std::vector<RouterId> ids = router_ids_of(config);
  for (std::uint32_t index = 0; index < ids.size(); ++index) {
    OspfDomain& domain = domains_[config.interfaces[index].domain];
    domain.interfaces.push_back(&interfaces.emplace_back(std::move(config.interfaces[index]), index, ids[index], domain,
                                                         originates_router_lsa_));
    domain.router_ids.push_back(ids[index]);
  }
  for (auto& entry : domains_) sort_unique(entry.second.router_ids);
  for (Interface& interface : interfaces) plan_own_lsas(interface);
}

lsdb::Access& Router::store() { return access_ ? *access_ : access_.emplace(session_); }

const lsdb::Record* Router::find(const lsdb::Key& key) {
  const lsdb::Record* record = store().find(key);
  return record != nullptr && record->expiry() > std::chrono::floor<std::chrono::seconds>(now_) ? record : nullptr;
}

const lsdb::Record* Router::find(const Interface& interface, const LsaId& lsa) {
  const std::optional<lsdb::Key> key = interface.key_of(lsa);
  return key ? find(*key) : nullptr;
}

void Router::advance() {
  if (now_ < deadline_ || has_left()) return;
  // RFC 4222 §2 (1): Hellos and acknowledgments go first.
  for (Interface& interface : interfaces) {
    expire_neighbors(interface);
    if (interface.hello_at <= now_) send_hello(interface);
    send_acknowledgments(interface);
  }
  for (auto& [key, own] : own_lsas_) originate_if_due(key, own);
  if (leaving()) go_on_leaving();
  for (Interface& interface : interfaces) {
    for (Neighbor& neighbor : interface.neighbors) {
      if (neighbor.exchange.resend_at <= now_) send_description(neighbor);
      send_requests(neighbor);
      send_updates(neighbor);
    }
  }
  deadline_ = has_left() ? kNever : std::max(now_, earliest_timer());
}

Timestamp Router::earliest_timer() const {
  Timestamp earliest = next_leaving_step_;
  for (const auto& [key, own] : own_lsas_) earliest = std::min(earliest, own.due);
  for (const Interface& interface : interfaces) {
    earliest = std::min(earliest, interface.hello_at);
    for (const Neighbor& neighbor : interface.neighbors) {
      if (neighbor.restart) earliest = std::min(earliest, neighbor.restart->until);
      if (neighbor.state == NeighborState::down) continue;
      earliest = std::min({earliest, neighbor.heard + interface.config.dead, neighbor.exchange.resend_at,
                           neighbor.requests.deadline(), neighbor.retransmissions.deadline()});
    }
  }
  return earliest;
}

}  // namespace weir::speaker
