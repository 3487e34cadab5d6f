#include "speaker/origination.hpp"

#include <fmt/core.h>

#include "speaker/router_lsa.hpp"
#include "tlv/build.hpp"
#include "tlv/lsa_v3.hpp"

namespace weir::speaker {
namespace {

constexpr std::chrono::seconds kLsRefreshTime{1800}, kMinLsInterval{5};

LsaId router_lsa_of(const Interface& interface) {
  if (interface.version() == Version::v3) return {tlv::v3_type::kRouter, 0, interface.router};
  return {tlv::v2_type::kRouter, raw(interface.router), interface.router};
}

}  // namespace

Originator::Originator(Clock& clock, Database& database, Outbox& outbox, InterfaceTable& interfaces, Flooder& flooder)
    : clock_(clock), database_(database), outbox_(outbox), interfaces_(interfaces), flooder_(flooder) {
  for (Interface& interface : interfaces_) add_lsas_of(interface);
}

void Originator::add_lsas_of(Interface& interface) {
  const auto add = [&](std::uint16_t type, std::uint32_t id, Buffer body) {
    const LsaId lsa{type, id, interface.router};
    if (tlv::scope_of(interface.version(), type) == tlv::Scope::link) interface.link_lsas[lsa] = 0;
    lsas_.try_emplace(*interface.key_of(lsa), OriginatedLsa{.interface = &interface, .body = std::move(body)});
  };
  if (interface.version() == Version::v3) {
    // The Link-LSA has priority 0 and no prefixes. An IPv4 family needs an IPv4 address in it (RFC 5838 §2.5), and BIRD
    // warns at each SPF if that is zero. The router ID serves, since no route has weir as its next hop.
    const AddressWords address = routes_ipv6(interface.config.domain.protocol) ? interface.config.address.words
                                                                               : AddressWords{raw(interface.router)};
    add(tlv::v3_type::kLink, interface.id(),
        tlv::words({interface.v3_lsa_options(), address[0], address[1], address[2], address[3], 0}));
  } else if (interface.listener) {
    // Routers give up the two-part metric and the H bit if one router of the area lacks the capability.
    using namespace tlv::router_info;
    add(tlv::v2_type::kAreaOpaque, std::uint32_t{tlv::opaque_type::kRouterInfo} << 24,
        tlv::router_info_body(kRestartHelper | kTwoPartMetric | kHostRouter));
  }
  const LsaId router_lsa = router_lsa_of(interface);
  if (interface.listener) add(router_lsa.type, router_lsa.id, {});
  mark_router_lsa_dirty(interface);
}

void Originator::mark_router_lsa_dirty(const Interface& interface) {
  const auto found = lsas_.find(*interface.key_of(router_lsa_of(interface)));
  if (found == lsas_.end() || withdrawn_) return;
  found->second.dirty = true;
  clock_.wake();
}

void Originator::schedule_new_instance(OriginatedLsa& lsa) const {
  lsa.due = std::min(lsa.due, std::max(clock_.now(), lsa.originated + kMinLsInterval));
}

void Originator::originate_due() {
  for (auto& [key, lsa] : lsas_) {
    if (std::exchange(lsa.dirty, false) && !withdrawn_) {
      Buffer body = router_lsa_body(*lsa.interface);
      if (body != lsa.body) schedule_new_instance(lsa);
      lsa.body = std::move(body);
    }
    if (lsa.due <= clock_.now()) originate(key, lsa);
  }
}

Timestamp Originator::deadline() const {
  Timestamp earliest = kNever;
  for (const auto& [key, lsa] : lsas_) earliest = std::min(earliest, lsa.due);
  return earliest;
}

void Originator::originate(const lsdb::Key& key, OriginatedLsa& lsa) {
  const Timestamp now = clock_.now();
  Interface& interface = *lsa.interface;
  std::uint32_t sequence = tlv::kInitialSequence;
  if (const lsdb::Record* record = database_.find(key)) {
    const Recency stored = Recency::of(record->lsa());
    if (!stored.last_sequence()) {
      sequence = record->lsa().sequence() + 1;
    } else if (!stored.flushed || Flooder::awaits_acknowledgment(interface.domain, key) ||
               now < record->arrived() + kPastMinLsArrival) {
      // §12.1.6: the sequence numbers start again only when every neighbour has acknowledged the flush.
      flush(key, interface);
      lsa.due = now + kMinLsInterval;
      return;
    }
  }
  const std::uint32_t v2_options = (interface.area_options() & tlv::v2_option::kExternal) |
                                   tlv::v2_option::kDemandCircuit |
                                   (key.type == tlv::v2_type::kAreaOpaque ? tlv::v2_option::kOpaque : 0);
  const Buffer bytes =
      tlv::build_lsa(interface.version(), key.type,
                     {key.router, key.id, sequence, 0, static_cast<std::uint8_t>(v2_options)}, lsa.body);
  lsa.originated = now;
  lsa.due = now + kLsRefreshTime;
  install_and_flood(key, {bytes}, &interface);
}

/// `link` may be null unless the LSA has link scope.
void Originator::install_and_flood(const lsdb::Key& key, tlv::Lsa lsa, Interface* link) {
  const lsdb::Outcome outcome = database_.install(key, lsa);
  if (link != nullptr && key.scope() == tlv::Scope::link) link->link_lsas[id_of(key)] = key.link;
  if (outcome != lsdb::Outcome::installed) return;
  outbox_.output.store_changed = true;
  if (const OspfDomain* domain = interfaces_.find_domain(key.domain())) {
    flooder_.flood(*domain, key, Recency::of(lsa), link, nullptr);
  }
  clock_.wake();
}

void Originator::flush(const lsdb::Key& key, Interface& interface) {
  const lsdb::Record* record = database_.find(key);
  if (record == nullptr || record->lsa().flushed()) return;
  const Buffer flushed = tlv::flush_of(record->lsa().bytes);
  install_and_flood(key, {flushed}, &interface);
}

bool Originator::is_leftover(const lsdb::Key& key, const Interface& interface) const {
  return interface.listener && interface.domain.is_ours(key.router) && !lsas_.contains(key) && !injected_.contains(key);
}

/// §13.4 also counts a Network-LSA whose Link State ID is one of our addresses. The speaker is never a designated
/// router, so such an LSA is another router's, and is left alone.
void Originator::receive_self_originated(const lsdb::Key& key, Interface& interface) {
  const auto found = lsas_.find(key);
  const bool originates = found != lsas_.end();
  if (originates ? withdrawn_ : is_leftover(key, interface)) return flush(key, interface);
  if (!originates) return;
  OriginatedLsa& lsa = found->second;
  schedule_new_instance(lsa);
  // An earlier run leaves only an instance or two behind. If each of our instances is superseded in turn, a running
  // router must be doing it.
  if (lsa.contested <= lsa.originated && clock_.now() < lsa.contested + std::chrono::minutes(1)) {
    outbox_.warn(
        interface, "contested_lsa",
        fmt::format("newer instances of our {} keep arriving, so another router may have a duplicate router ID",
                    describe(interface.version(), id_of(key))));
  }
  lsa.contested = clock_.now();
}

void Originator::inject(DomainId domain_id, AreaId area, tlv::Lsa lsa) {
  const OspfDomain* domain = interfaces_.find_domain(domain_id);
  const bool has_our_id = domain != nullptr && domain->is_ours(lsa.advertising_router());
  const auto install = [&](const lsdb::Key& key, Interface* link) {
    if (has_our_id) lsas_.erase(key);
    if (has_our_id && domain->interfaces.front()->listener) injected_.insert(key);
    install_and_flood(key, lsa, link);
  };
  const lsdb::Key key = lsdb::Key::of({domain_id, area}, lsa);
  if (key.scope() != tlv::Scope::link) return install(key, nullptr);
  // The ID of our Link-LSA names its interface. Any other LSA of link scope goes on each link of the area.
  const bool names_link = has_our_id && tlv::v3::base_type(key.type) == tlv::v3_type::kLink;
  for (Interface& interface : interfaces_) {
    if (!interface.in_scope(key) || (names_link && key.id != interface.id())) continue;
    install(lsdb::Key::of({domain_id, area, interface.config.address}, lsa), &interface);
  }
}

void Originator::withdraw_all() {
  withdrawn_ = true;
  for (auto& [key, lsa] : lsas_) {
    lsa.due = kNever;
    flush(key, *lsa.interface);
  }
}

bool Originator::awaits_acknowledgment() const {
  return std::ranges::any_of(lsas_, [](const auto& entry) {
    return Flooder::awaits_acknowledgment(entry.second.interface->domain, entry.first);
  });
}

void Originator::retransmit_unacknowledged() {
  for (Interface& interface : interfaces_) {
    for (Neighbor& neighbor : interface.neighbors) {
      for (const auto& [key, lsa] : lsas_) Flooder::retransmit_first(neighbor, id_of(key));
    }
  }
}

}  // namespace weir::speaker
