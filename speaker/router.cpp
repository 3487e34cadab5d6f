// A router's start, its way to the store, and its timers.
#include "speaker/router.hpp"

namespace weir::speaker {

Router::Router(Config config, lsdb::Store& store, Timestamp now)
    : outbox(config.router),
      id_(config.router),
      originates_router_lsa_(config.originates_router_lsa),
      session_(store),
      now_(now),
      deadline_(now) {
  for (InterfaceConfig& own : config.interfaces) {
    Interface& interface = interfaces.emplace_back(std::move(own), static_cast<std::uint32_t>(interfaces.size()));
    domains_[interface.config.domain].push_back(&interface);
    plan_own_lsas(interface);
  }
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
    drop_neighbors(interface, "nothing heard for the dead interval",
                   [&](const Neighbor& neighbor) { return neighbor.heard + interface.config.dead <= now_; });
    if (interface.hello_at <= now_) send_hello(interface);
    send_acknowledgments(interface);
  }
  for (auto& [key, own] : own_lsas_) {
    if (own.due <= now_) originate(key, own);
  }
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
      earliest = std::min({earliest, neighbor.heard + interface.config.dead, neighbor.exchange.resend_at,
                           neighbor.requests.deadline(), neighbor.retransmissions.deadline()});
    }
  }
  return earliest;
}

}  // namespace weir::speaker
