// The router's own LSAs: what they say, their refresh, their leftovers and their flush (RFC 2328 §12.4, §13.4, §14.1).
#include <fmt/core.h>

#include "speaker/router.hpp"
#include "tlv/build.hpp"
#include "tlv/lsa_v3.hpp"

namespace weir::speaker {
namespace {

constexpr std::chrono::seconds kLsRefreshTime{1800}, kMinLsInterval{5};
/// A neighbour drops an instance that comes within MinLSArrival of the last one, so we wait a little longer.
constexpr std::chrono::milliseconds kPastMinLsArrival{1200};
constexpr std::chrono::seconds kLongestLeave{2};

LsaId router_lsa_of(const Interface& interface) {
  if (interface.version() == Version::v3) return {tlv::v3_type::kRouter, 0, interface.router};
  return {tlv::v2_type::kRouter, raw(interface.router), interface.router};
}

}  // namespace

/// The DC bit keeps DoNotAge LSAs legal in the area (RFC 1793 §2.5).
std::uint32_t Router::v3_lsa_options(const Interface& interface) const {
  return options(interface) | tlv::v3_option::kDemandCircuit;
}

void Router::plan_own_lsas(Interface& interface) {
  const auto plan = [&](std::uint16_t type, std::uint32_t id, Buffer body) {
    const LsaId lsa{type, id, interface.router};
    if (tlv::scope_of(interface.version(), type) == tlv::Scope::link) interface.link_lsas[lsa] = 0;
    own_lsas_.try_emplace(*interface.key_of(lsa), OwnLsa{.interface = &interface, .body = std::move(body)});
  };
  if (interface.version() == Version::v3) {
    // Priority 0 and no prefixes. An IPv4 family wants an IPv4 address (RFC 5838 §2.5), and BIRD warns at each SPF if
    // it is zero. The router ID will do, since no route has it as its next hop.
    const AddressWords at = routes_ipv6(interface.config.domain.protocol) ? interface.config.address.words
                                                                          : AddressWords{raw(interface.router)};
    plan(tlv::v3_type::kLink, interface.id(), tlv::words({v3_lsa_options(interface), at[0], at[1], at[2], at[3], 0}));
  } else if (originates_router_lsa_) {
    // Routers give up the two-part metric and the H bit if one router of the area lacks the capability.
    using namespace tlv::router_info;
    plan(tlv::v2_type::kAreaOpaque, std::uint32_t{tlv::opaque_type::kRouterInfo} << 24,
         tlv::router_info_body(kRestartHelper | kTwoPartMetric | kHostRouter));
  }
  const LsaId router_lsa = router_lsa_of(interface);
  if (originates_router_lsa_) plan(router_lsa.type, router_lsa.id, {});
  plan_router_lsa(interface);
}

/// The body is made when the timers next run, so many changes at once cost one look at the adjacencies.
void Router::plan_router_lsa(const Interface& interface) {
  const auto planned = own_lsas_.find(*interface.key_of(router_lsa_of(interface)));
  if (planned == own_lsas_.end() || leaving()) return;
  planned->second.may_be_outdated = true;
  wake();
}

void Router::originate_if_due(const lsdb::Key& key, OwnLsa& own) {
  if (std::exchange(own.may_be_outdated, false) && !leaving()) {
    Buffer body = router_lsa_body(*own.interface);
    if (body != own.body) own.due = std::min(own.due, std::max(now_, own.originated + kMinLsInterval));
    own.body = std::move(body);
  }
  if (own.due <= now_) originate(key, own);
}

void Router::originate(const lsdb::Key& key, OwnLsa& own) {
  Interface& interface = *own.interface;
  std::uint32_t sequence = tlv::kInitialSequence;
  if (const lsdb::Record* record = find(key)) {
    const Recency stored = Recency::of(record->lsa());
    if (!stored.last_sequence()) {
      sequence = record->lsa().sequence() + 1;
    } else if (!stored.flushed || awaits_acknowledgment(key) || now_ < record->arrived() + kPastMinLsArrival) {
      // §12.1.6: the sequence starts again only when every neighbour has taken the flush.
      flush(key, interface);
      own.due = now_ + kMinLsInterval;
      return;
    }
  }
  const std::uint32_t v2_options = (interface.area_options() & tlv::v2_option::kExternal) |
                                   tlv::v2_option::kDemandCircuit |
                                   (key.type == tlv::v2_type::kAreaOpaque ? tlv::v2_option::kOpaque : 0);
  const Buffer lsa = tlv::build_lsa(interface.version(), key.type,
                                    {key.router, key.id, sequence, 0, static_cast<std::uint8_t>(v2_options)}, own.body);
  own.originated = now_;
  own.due = now_ + kLsRefreshTime;
  install_and_flood(key, {lsa}, &interface);
}

void Router::install_and_flood(const lsdb::Key& key, tlv::Lsa lsa, Interface* link) {
  const lsdb::Outcome outcome = store().install({key, lsa, now_});
  if (key.scope() == tlv::Scope::link) link->link_lsas[id_of(key)] = key.link;
  if (outcome != lsdb::Outcome::installed) return;
  outbox.output.store_changed = true;
  flood(key, Recency::of(lsa), link, nullptr);
  wake();
}

void Router::flush(const lsdb::Key& key, Interface& interface) {
  const lsdb::Record* record = find(key);
  if (record == nullptr || record->lsa().flushed()) return;
  const Buffer flushed = tlv::flush_of(record->lsa().bytes);
  install_and_flood(key, {flushed}, &interface);
}

bool Router::left_from_earlier_life(const lsdb::Key& key) const {
  return originates_router_lsa_ && domains_.at(key.domain()).is_ours(key.router) && !own_lsas_.contains(key) &&
         !injected_.contains(key);
}

/// §13.4. A Network-LSA that only has our address for its ID is another router's, and is left alone.
void Router::receive_own(const lsdb::Key& key, Interface& interface) {
  const auto found = own_lsas_.find(key);
  const bool owned = found != own_lsas_.end();
  if (owned ? leaving() : left_from_earlier_life(key)) return flush(key, interface);
  if (!owned) return;
  OwnLsa& own = found->second;
  own.due = std::min(own.due, std::max(now_, own.originated + kMinLsInterval));
  // An earlier life leaves an instance or two. Only a living router keeps answering ours.
  if (own.contested <= own.originated && now_ < own.contested + std::chrono::minutes(1)) {
    outbox.warn(interface, "contested_lsa",
                fmt::format("newer instances of our {} keep arriving, so another router may have a duplicate router ID",
                            describe(interface.version(), id_of(key))),
                now_);
  }
  own.contested = now_;
}

void Router::inject(DomainId domain, AreaId area, tlv::Lsa lsa) {
  const bool in_our_name = domains_.contains(domain) && domains_.at(domain).is_ours(lsa.advertising_router());
  const auto take_over = [&](const lsdb::Key& key, Interface* link) {
    if (in_our_name) own_lsas_.erase(key);
    if (in_our_name && originates_router_lsa_) injected_.insert(key);
    install_and_flood(key, lsa, link);
  };
  const lsdb::Key key = lsdb::Key::of({domain, area}, lsa);
  if (key.scope() != tlv::Scope::link) return take_over(key, nullptr);
  // Our Link-LSA names its interface. Any other LSA of link scope goes on each link of the area.
  const bool names_link = in_our_name && tlv::v3::base_type(key.type) == tlv::v3_type::kLink;
  for (Interface& interface : interfaces) {
    if (!interface.in_scope(key) || (names_link && key.id != interface.id())) continue;
    take_over(lsdb::Key::of({domain, area, interface.config.address}, lsa), &interface);
  }
}

bool Router::awaits_acknowledgment(const lsdb::Key& key) {
  for (Interface* interface : domains_.at(key.domain()).interfaces) {
    for (Neighbor& neighbor : interface->neighbors) {
      if (interface->in_scope(key) && neighbor.retransmissions.find(id_of(key)) != nullptr) return true;
    }
  }
  return false;
}

void Router::leave() {
  if (leaving()) return;
  life_ = Life::flushing;
  next_leaving_step_ = now_ + kPastMinLsArrival;
  for (auto& [key, own] : own_lsas_) {
    own.due = kNever;
    flush(key, *own.interface);
  }
  wake();
}

void Router::go_on_leaving() {
  const bool waiting =
      std::ranges::any_of(own_lsas_, [&](const auto& own) { return awaits_acknowledgment(own.first); });
  if (waiting && now_ < next_leaving_step_) return;
  if (waiting && life_ == Life::flushing) {
    life_ = Life::flushing_again;
    next_leaving_step_ += kLongestLeave - kPastMinLsArrival;
    for (Interface& interface : interfaces) {
      for (Neighbor& neighbor : interface.neighbors) {
        for (const auto& [key, own] : own_lsas_) {
          const PendingList::Entry* entry = neighbor.retransmissions.find(id_of(key));
          if (entry != nullptr)
            neighbor.retransmissions.add(id_of(key), entry->instance, PendingList::Turn::first).direct = true;
        }
      }
    }
    return;
  }
  life_ = Life::left;
  for (Interface& interface : interfaces) {
    // This Hello lists nobody, which ends each adjacency without a wait for the dead interval.
    send_hello(interface);
    drop_neighbors(interface, "we are leaving", [](const Neighbor& /*neighbor*/) { return true; });
  }
}

}  // namespace weir::speaker
