#include "speaker/interface.hpp"

#include "tlv/build_v2.hpp"
#include "tlv/framing.hpp"
#include "tlv/listener.hpp"
#include "tlv/lsa_v3.hpp"

namespace weir::speaker {
namespace {

/// 224.0.0.N or ff02::N.
Address multicast_group(Version version, std::uint32_t number) {
  return version == Version::v2 ? Address::ipv4(0xe0000000 | number)
                                : Address{Family::ipv6, {0xff020000, 0, 0, number}};
}

std::size_t overhead(const Interface& interface) {
  const Version version = interface.version();
  const std::size_t ip_header = tlv::ip_header_size(version == Version::v2 ? Family::ipv4 : Family::ipv6);
  return ip_header + tlv::packet_header_size(version) + interface.authenticator.overhead(version);
}

/// The options that packets and LSAs have in common. A listener clears the R bit, so that no path crosses it.
std::uint32_t common_options(const Interface& interface) {
  if (interface.version() == Version::v2) return interface.area_options();
  using namespace tlv::v3_option;
  return interface.area_options() | kAddressFamily | (routes_ipv6(interface.config.domain.protocol) ? kV6 : 0) |
         (interface.listener ? 0 : kRouter);
}

}  // namespace

bool area_holds(AreaType area, Version version, std::uint16_t type) {
  const tlv::Scope scope = tlv::scope_of(version, type);
  if (scope == tlv::Scope::as) return area == AreaType::normal;
  if (version == Version::v3) {
    return scope != tlv::Scope::reserved && (tlv::v3::base_type(type) != tlv::v3_type::kNssa || area == AreaType::nssa);
  }
  using namespace tlv::v2_type;
  if (type == kNssa) return area == AreaType::nssa;
  return (type >= kRouter && type <= kAsbrSummary) || type == kLinkOpaque || type == kAreaOpaque;
}

Neighbor::Neighbor(Interface& parent)
    : interface(parent),
      requests(PendingList::Answers::prompt, interface.config.retransmit),
      retransmissions(PendingList::Answers::delayed, interface.config.retransmit) {}

bool Neighbor::accepts_lsa_type(std::uint16_t type) const {
  if (interface.version() == Version::v3 || type < tlv::v2_type::kLinkOpaque) return true;
  return exchange.received && (exchange.received->options & tlv::v2_option::kOpaque) != 0;
}

std::uint32_t Neighbor::election_id() const {
  return interface.version() == Version::v2 ? address.words[0] : raw(router);
}

Timestamp Neighbor::dead_at() const { return last_heard + interface.config.dead; }

Timestamp Neighbor::deadline() const {
  const Timestamp grace_ends = restart ? restart->until : kNever;
  if (state == NeighborState::down) return grace_ends;
  return std::min({grace_ends, dead_at(), exchange.resend_at, requests.deadline(), retransmissions.deadline()});
}

NeighborStatus Neighbor::status() const {
  return {.interface = interface.config.name,
          .domain = interface.config.domain,
          .area = interface.config.area,
          .router = router,
          .address = address,
          .interface_id = interface.version() == Version::v3 ? hello.mask_or_interface_id : 0,
          .state = state,
          .since = since,
          .requests = requests.size(),
          .retransmissions = retransmissions.size(),
          .last_request = last_request,
          .on_broadcast = interface.broadcast,
          .designated = interface.broadcast && interface.designated == election_id(),
          .restarting_until = restart ? std::optional(restart->until) : std::nullopt,
          .own_router = interface.router};
}

Interface::Interface(InterfaceConfig settings, std::uint32_t position, RouterId router_id,
                     const OspfDomain& ospf_domain, bool is_listener)
    : config(std::move(settings)),
      index(position),
      router(router_id),
      domain(ospf_domain),
      listener(is_listener),
      authenticator(config.keys),
      broadcast(config.network_type == NetworkType::broadcast || config.network_type == NetworkType::nbma) {}

std::uint32_t Interface::id() const { return (listener ? tlv::kListenerInterfaceIds : 0) + index + 1; }

Timestamp Interface::hello_period() const {
  return config.hello.count() != 0 ? config.hello : Timestamp(std::chrono::seconds(1)) / config.hellos_per_second;
}

bool Interface::accepts_source(const Address& source) const {
  return config.neighbors.empty() || std::ranges::count(config.neighbors, source) != 0;
}

std::uint32_t Interface::mask() const { return tlv::v2::mask_of(Prefix(config.address, config.prefix_length)); }

bool Interface::on_subnet(const Address& address) const {
  return version() == Version::v3 || ((address.words[0] ^ config.address.words[0]) & mask()) == 0;
}

std::uint32_t Interface::area_options() const {
  if (config.area_type == AreaType::stub) return 0;
  return config.area_type == AreaType::nssa ? tlv::v3_option::kNssa : tlv::v3_option::kExternal;
}

std::uint32_t Interface::packet_options() const {
  const bool trailer = version() == Version::v3 && authenticator.enabled();
  return common_options(*this) | (trailer ? tlv::v3_option::kAuthTrailer : 0);
}

/// The DC bit keeps DoNotAge LSAs legal in the area (RFC 1793 §2.5).
std::uint32_t Interface::v3_lsa_options() const { return common_options(*this) | tlv::v3_option::kDemandCircuit; }

std::size_t Interface::max_body_size() const {
  // Enough for a Database Description with one header, however small the MTU.
  constexpr std::size_t kMinBodySize = 32;
  return std::max<std::size_t>(config.mtu, overhead(*this) + kMinBodySize) - overhead(*this);
}

std::size_t Interface::max_fragmented_body_size() const {
  // IPv6's length field does not count its header.
  return 0xffff + (version() == Version::v3 ? 40 : 0) - overhead(*this);
}

Address Interface::all_spf_routers() const { return multicast_group(version(), 5); }
Address Interface::all_designated_routers() const { return multicast_group(version(), 6); }

bool Interface::in_scope(const lsdb::Key& key) const {
  return key.domain() == config.domain && (key.area == config.area || key.scope() == tlv::Scope::as) &&
         area_holds(config.area_type, version(), key.type);
}

std::optional<lsdb::Key> Interface::key_of(const LsaId& lsa) const {
  lsdb::Key key{config.domain.instance, config.domain.protocol, lsa.type, config.area, 0, lsa.id, lsa.router};
  if (key.scope() == tlv::Scope::as) key.area = {};
  if (key.scope() == tlv::Scope::link) {
    const auto known = link_lsas.find(lsa);
    if (known == link_lsas.end()) return std::nullopt;
    key.link = known->second;
  }
  return key;
}

Neighbor* Interface::find_neighbor(const Address& source, RouterId sender) {
  const bool by_address = version() == Version::v2 && config.network_type != NetworkType::point_to_point;
  for (Neighbor& neighbor : neighbors) {
    if (neighbor.router == sender && (!by_address || neighbor.address == source)) return &neighbor;
  }
  return nullptr;
}

}  // namespace weir::speaker
