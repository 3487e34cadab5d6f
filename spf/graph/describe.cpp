#include "spf/graph/describe.hpp"

#include "tlv/grace.hpp"
#include "tlv/listener.hpp"
#include "tlv/lsa_v2.hpp"
#include "tlv/lsa_v3.hpp"

namespace weir::spf {
namespace {

using tlv::LinkType;
namespace v2_type = tlv::v2_type;
namespace v3_type = tlv::v3_type;

bool joins_vertices(LinkType type) {
  return type == LinkType::point_to_point || type == LinkType::transit || type == LinkType::virtual_link;
}

/// Compares two lists of links of equal length. If they differ only in the metrics of links between vertices, it
/// appends those changes and returns true. A link has `kWords` 32-bit words, and the word at `kMetricWord` starts with
/// the link's type and ends with its metric.
template <std::size_t kWords, std::size_t kMetricWord>
bool diff_metrics(Bytes before, Bytes after, std::vector<MetricChange>& out) {
  constexpr std::size_t kSize = 4 * kWords;
  const auto differs = [&](std::size_t at) {
    std::uint32_t old = 0;
    std::uint32_t fresh = 0;
    std::memcpy(&old, &before[at], sizeof old);
    std::memcpy(&fresh, &after[at], sizeof fresh);
    return old ^ fresh;
  };
  const std::size_t known = out.size();
  std::uint32_t other_changes = after.size() % kSize;
  std::uint16_t position = 0;
  for (std::size_t at = 0; at + kSize <= after.size(); at += kSize) {
    for (std::size_t word = 0; word < kWords; ++word) other_changes |= word != kMetricWord ? differs(at + 4 * word) : 0;
    const std::size_t type_at = at + 4 * kMetricWord;
    const bool joins = joins_vertices(LinkType{after[type_at]});
    if (differs(type_at) != 0) {
      other_changes |= !joins || read16(before, type_at) != read16(after, type_at) ? 1 : 0;
      out.emplace_back() = {position, read16(after, type_at + 2)};
    }
    position += joins ? 1 : 0;
  }
  if (other_changes != 0) out.resize(known);
  return other_changes == 0;
}

std::uint16_t v3_base_type(tlv::Lsa lsa) { return tlv::v3::base_type(lsa.type(Version::v3)); }

std::optional<Metric> listed_metric(tlv::v2::RouterLink link, std::uint8_t topology) {
  for (const auto entry : link.topologies()) {
    if (entry.topology() == topology) return entry.link_metric();
  }
  return std::nullopt;
}

/// The link's metric in the chosen topology, or nothing if the link is not in it (RFC 4915 §3.4 and §4.5).
inline std::optional<Metric> metric_in_topology(tlv::v2::RouterLink link, const RoutingOptions& options) {
  if (options.topology == 0 && !options.default_exclusion) return link.metric();
  return listed_metric(link, options.topology);
}

template <typename Entry>
std::optional<Entry> entry_for(const Sequence<Entry>& entries, std::uint8_t topology) {
  for (const Entry entry : entries) {
    if (topology == 0 || entry.topology() == topology) return entry;
  }
  return std::nullopt;
}

Link link_of(tlv::v3::RouterLink link) {
  return {raw(link.neighbor()), link.interface_id(), link.neighbor_interface_id(),
          static_cast<std::uint16_t>(link.metric()), link.type()};
}

void add_reachable(std::vector<Advert>& out, const Advert& advert) {
  if (advert.metric != Metric::ls_infinity) out.push_back(advert);
}

Role v2_role(tlv::Lsa lsa) {
  const std::uint16_t type = lsa.type(Version::v2);
  if (type == v2_type::kRouter || type == v2_type::kNetwork) return Role::vertex;
  if (type < v2_type::kLinkOpaque || type > v2_type::kAsOpaque) return Role::other;
  if (lsa.opaque_type() == tlv::opaque_type::kRouterInfo) {
    return type == v2_type::kLinkOpaque ? Role::link_information : Role::capabilities;
  }
  if (type != v2_type::kAreaOpaque) return tlv::GraceLsa::is(Version::v2, lsa) ? Role::grace : Role::other;
  if (lsa.opaque_type() == tlv::opaque_type::kExtendedLink) return Role::extended_link;
  return lsa.opaque_type() == tlv::opaque_type::kTe ? Role::traffic_engineering : Role::other;
}

}  // namespace

Role Describer::role(tlv::Lsa lsa) const {
  if (v2()) return v2_role(lsa);
  switch (v3_base_type(lsa)) {
    case v3_type::kRouter:
    case v3_type::kNetwork:
      return Role::vertex;
    case v3_type::kLink:
      return Role::link_address;
    case v3_type::kLinkRouterInfo:
      return Role::link_information;
    case v3_type::kGrace:
      return Role::grace;
    case v3_type::kTe:
      return Role::traffic_engineering;
    case v3_type::kAreaRouterInfo:
    case v3_type::kAsRouterInfo:
      return Role::capabilities;
    default:
      return Role::other;
  }
}

bool Describer::is_v3_network(tlv::Lsa lsa) { return v3_base_type(lsa) == v3_type::kNetwork; }

bool Describer::is_v3_extended(tlv::Lsa lsa) { return tlv::v3::is_extended(lsa); }

RouterTraits Describer::traits(tlv::Lsa router_lsa) const {
  const std::uint8_t flags = v2() ? tlv::v2::RouterLsa{router_lsa}.flags() : tlv::v3::RouterLsa{router_lsa}.flags();
  RouterTraits traits{.border = (flags & tlv::router_flag::kBorder) != 0,
                      .boundary = (flags & tlv::router_flag::kExternal) != 0,
                      .virtual_endpoint = (flags & tlv::router_flag::kVirtual) != 0};
  if (v2()) {
    traits.host = (flags & tlv::router_flag::kHost) != 0;
    traits.takes_externals = (router_lsa.v2_options() & tlv::v2_option::kExternal) != 0;
    return traits;
  }
  const std::uint32_t options = tlv::v3::RouterLsa{router_lsa}.options();
  traits.not_forwarding = (options & tlv::v3_option::kRouter) == 0;
  // RFC 5838 §2.2: the V6 bit is for IPv6 unicast alone.
  traits.excluded = protocol_ == Protocol::ospfv3 && (options & tlv::v3_option::kV6) == 0;
  traits.takes_externals = (options & tlv::v3_option::kExternal) != 0;
  return traits;
}

void Describer::links(tlv::Lsa lsa, std::vector<Link>& out) const {
  if (is_network(lsa)) {
    for (const auto router : v2() ? tlv::v2::NetworkLsa{lsa}.routers() : tlv::v3::NetworkLsa{lsa}.routers()) {
      out.push_back({.neighbor = raw(router.id()), .type = kAttachment});
    }
  } else if (tlv::is_listener(version_of(protocol_), lsa)) {
    return;
  } else if (v2()) {
    for (const auto link : tlv::v2::RouterLsa{lsa}.links()) {
      if (!joins_vertices(link.type())) continue;
      const auto metric = metric_in_topology(link, options_);
      out.emplace_back() = {link.id(),   link.data(), 0, static_cast<std::uint16_t>(metric.value_or(Metric{})),
                            link.type(), !metric};
    }
  } else {
    tlv::v3::RouterLsa{lsa}.for_each_link([&](tlv::v3::RouterLink link) {
      if (joins_vertices(link.type())) out.push_back(link_of(link));
    });
  }
}

void Describer::notes(tlv::Lsa lsa, std::vector<LinkNote>& out) const {
  if (!v2()) {
    if (is_network(lsa) || !extended(lsa)) return;
    tlv::v3::RouterLsa{lsa}.for_each_link([&](tlv::v3::RouterLink link) {
      if (!joins_vertices(link.type()) || !link.shutdown(options_.dialect)) return;
      out.push_back({.link = link_of(link), .lsa_id = lsa.id(), .shutdown = true});
      out.back().link.metric = 0;
    });
    return;
  }
  const auto link = v2_role(lsa) == Role::extended_link ? tlv::ExtendedLink::of(lsa) : std::nullopt;
  if (!link || !joins_vertices(link->type())) return;
  const Metric metric = link->network_to_router_metric(options_.topology).value_or(Metric{});
  // The fields are written in place, since copying a struct that has just been built stalls on its stores.
  LinkNote& note = out.emplace_back();
  note.link = {link->id(), link->data(), 0, static_cast<std::uint16_t>(metric), link->type()};
  note.lsa_id = lsa.opaque_id();
  note.remote_address = link->remote_address().value_or(0);
  note.remote_interface = link->interface_ids().value_or(tlv::InterfaceIds{}).remote;
  note.shutdown = link->shutdown();
  if (const auto remote = options_.dialect == Dialect::draft05 ? link->draft05_overload() : std::nullopt) {
    note.shutdown = true;
    if (*remote != 0)
      (interface_of(protocol_, *remote).is_address ? note.remote_address : note.remote_interface) = *remote;
  }
}

void Describer::adverts(tlv::Lsa lsa, std::vector<Advert>& out) const {
  if (v2()) return v2_adverts(lsa, out);
  v3_adverts(lsa, out);
}

bool Describer::metric_changes(tlv::Lsa before, tlv::Lsa after, std::vector<MetricChange>& out) const {
  // Both versions have their flags and options before the list.
  const bool same_head =
      read16(before.bytes, 2) == read16(after.bytes, 2) && read32(before.body(), 0) == read32(after.body(), 0);
  if (before.bytes.size() != after.bytes.size() || !same_head) return false;
  if (tlv::is_listener(version_of(protocol_), before) || tlv::is_listener(version_of(protocol_), after)) return false;
  const Bytes old = slice(before.body(), 4);
  const Bytes fresh = slice(after.body(), 4);
  if (!v2()) return after.type(Version::v3) == v3_type::kRouter && diff_metrics<4, 0>(old, fresh, out);
  // If the list has no room for other topologies' metrics, every link has three words.
  const bool plain = options_.topology == 0 && !options_.default_exclusion &&
                     fresh.size() == 12 * std::size_t{read16(after.body(), 2)};
  return after.type(Version::v2) == v2_type::kRouter && plain && diff_metrics<3, 2>(old, fresh, out);
}

void Describer::v2_adverts(tlv::Lsa lsa, std::vector<Advert>& out) const {
  const VertexKey anchor = vertex(lsa);
  switch (const std::uint16_t type = lsa.type(Version::v2)) {
    case v2_type::kRouter:
      for (const auto link : tlv::v2::RouterLsa{lsa}.links()) {
        if (link.type() != LinkType::stub) continue;
        if (const auto metric = metric_in_topology(link, options_)) {
          out.push_back({Prefix::ipv4(link.id(), link.data()), *metric, anchor});
        }
      }
      if (traits(lsa).boundary) {
        out.push_back({router_destination(lsa.advertising_router()), {}, anchor, {AdvertKind::boundary_router}});
      }
      break;
    case v2_type::kNetwork:
      out.push_back({tlv::v2::NetworkLsa{lsa}.prefix(), {}, anchor, {AdvertKind::network}});
      break;
    case v2_type::kSummary:
    case v2_type::kAsbrSummary:
      if (const auto entry = entry_for(tlv::v2::SummaryLsa{lsa}.metrics(), options_.topology)) {
        const Prefix destination =
            type == v2_type::kSummary ? tlv::v2::SummaryLsa{lsa}.prefix() : router_destination(RouterId{lsa.id()});
        add_reachable(out, {destination, entry->summary_metric(), anchor, {AdvertKind::summary}});
      }
      break;
    case v2_type::kExternal:
    case v2_type::kNssa:
      if (const auto entry = entry_for(tlv::v2::ExternalLsa{lsa}.metrics(), options_.topology)) {
        const AdvertTraits traits{type == v2_type::kNssa ? AdvertKind::nssa : AdvertKind::external, entry->type2(),
                                  (lsa.v2_options() & tlv::v2_option::kPropagate) != 0};
        const std::uint32_t forwarding = entry->forwarding_address();
        add_reachable(out, {tlv::v2::ExternalLsa{lsa}.prefix(), entry->metric(), anchor, traits,
                            forwarding != 0 ? Address::ipv4(forwarding) : Address{}});
      }
      break;
    default:
      break;
  }
}

void Describer::v3_adverts(tlv::Lsa lsa, std::vector<Advert>& out) const {
  const Family family = family_of(protocol_);
  Advert advert{.anchor = VertexKey::of(lsa.advertising_router()), .traits = {.extended = extended(lsa)}};
  const auto add = [&](AdvertKind kind, const Prefix& destination, Metric metric) {
    advert.destination = destination;
    advert.metric = metric;
    advert.traits.kind = kind;
    add_reachable(out, advert);
  };
  const auto add_prefix = [&](AdvertKind kind, tlv::v3::PrefixEntry entry, Metric metric) {
    const bool unicast = protocol_ == Protocol::ospfv3 || protocol_ == Protocol::ospfv3_ipv4;
    if (unicast && (entry.options() & tlv::prefix_option::kNoUnicast) != 0) return;
    if (const auto prefix = entry.prefix(family)) add(kind, *prefix, metric);
  };
  switch (const std::uint16_t type = v3_base_type(lsa)) {
    case v3_type::kRouter:
      if (traits(lsa).boundary) add(AdvertKind::boundary_router, router_destination(lsa.advertising_router()), {});
      break;
    case v3_type::kIntraAreaPrefix: {
      const tlv::v3::IntraAreaPrefixLsa prefixes{lsa};
      const std::uint16_t referenced = tlv::v3::base_type(prefixes.referenced_type());
      if (referenced != v3_type::kRouter && referenced != v3_type::kNetwork) break;
      const bool network = referenced == v3_type::kNetwork;
      advert.anchor = {raw(prefixes.referenced_router()), network ? prefixes.referenced_id() : 0, network};
      prefixes.for_each_prefix(
          [&](tlv::v3::PrefixEntry entry, Metric metric) { add_prefix(AdvertKind::stub, entry, metric); });
      break;
    }
    case v3_type::kInterAreaPrefix: {
      const auto route = tlv::v3::InterAreaPrefixLsa{lsa}.route();
      add_prefix(AdvertKind::summary, route.entry(), route.metric());
      break;
    }
    case v3_type::kInterAreaRouter: {
      const tlv::v3::InterAreaRouterLsa summary{lsa};
      add(AdvertKind::summary, router_destination(summary.destination()), summary.metric());
      break;
    }
    case v3_type::kExternal:
    case v3_type::kNssa: {
      const tlv::v3::ExternalLsa external{lsa};
      const auto route = external.route();
      advert.traits.type2 = external.type2();
      advert.traits.propagate = (route.entry().options() & tlv::prefix_option::kPropagate) != 0;
      const Address forwarding = external.forwarding_address(family);
      if (forwarding != Address{family}) advert.forwarding_address = forwarding;
      add_prefix(type == v3_type::kNssa ? AdvertKind::nssa : AdvertKind::external, route.entry(), route.metric());
      break;
    }
    default:
      break;
  }
}

void Describer::topologies(tlv::Lsa router_lsa, std::vector<std::uint8_t>& out) const {
  if (!v2()) return;
  for (const auto link : tlv::v2::RouterLsa{router_lsa}.links()) {
    for (const auto entry : link.topologies()) {
      // RFC 4915 §3.7: higher numbers are invalid, and are ignored.
      constexpr std::uint8_t kMaxMtId = 127;
      if (entry.topology() <= kMaxMtId) out.push_back(entry.topology());
    }
  }
}

Capabilities Describer::capabilities(tlv::Lsa router_info) const {
  // Neither capability that weir reads has a meaning in OSPFv3.
  if (!v2()) return {};
  return {tlv::RouterInfo{router_info}.two_part_metric(), tlv::RouterInfo{router_info}.host_router()};
}

bool Describer::signals_link_shutdown(tlv::Lsa router_info) const {
  return options_.dialect == Dialect::draft05 &&
         tlv::find_tlv(tlv::RouterInfo{router_info}.tlvs(), tlv::router_info::kDraft05Overload);
}

Address Describer::link_address(tlv::Lsa link_lsa) const {
  const Address address = tlv::v3::LinkLsa{link_lsa}.link_local(family_of(protocol_));
  return address == Address{address.family} ? Address{} : address;
}

}  // namespace weir::spf
