// Builds LSAs that describe the network in a BirdState. BIRD prints no interface addresses or local interface IDs, so
// the links have zero in those fields. It prints no flags or area types either, so those are inferred.
#include <set>

#include "import/bird_state.hpp"
#include "tlv/build_v2.hpp"
#include "tlv/build_v3.hpp"

namespace weir::import {
namespace {

using Entry = BirdState::Entry;
using EntryType = Entry::Type;
using tlv::LinkType;
constexpr auto kLegacy = tlv::v3::Form::legacy;
/// This many OSPFv3 links or prefixes always fit in one LSA. A router that has more gets several LSAs.
constexpr std::size_t kMaxEntriesPerLsa = 3000;

bool has(const BirdState::Router& router, std::initializer_list<EntryType> types) {
  return std::ranges::any_of(router.entries,
                             [&](const Entry& entry) { return std::ranges::count(types, entry.type) != 0; });
}

/// BIRD does not print the protocol. An IPv6 prefix shows OSPFv3, and interface IDs without one show OSPFv3 for IPv4.
Protocol protocol_of(const BirdState& state) {
  bool v3 = false;
  for (const auto& [id, area] : state.areas) {
    for (const auto& router : area.routers) {
      for (const Entry& entry : router.second.entries) {
        if (entry.to.prefix && entry.to.prefix->family() == Family::ipv6) return Protocol::ospfv3;
        v3 |= entry.to.interface.has_value();
      }
    }
    for (const BirdState::Network& network : area.networks) {
      if (!network.prefixes.empty() && network.prefixes.front().family() == Family::ipv6) return Protocol::ospfv3;
    }
  }
  return v3 ? Protocol::ospfv3_ipv4 : Protocol::ospfv2;
}

class BirdEncoder {
 public:
  BirdEncoder(const BirdState& state, const NetworkIds& network_id, Dump& dump)
      : state_(state), network_id_(network_id), dump_(dump) {}

  void run() {
    for (const auto& [id, area] : state_.areas) {
      area_id_ = id;
      floods_externals_ = id == AreaId::backbone || !looks_like_stub_or_nssa(area);
      network_ids_.clear();
      for (const BirdState::Network& network : area.networks) add_network(network);
      for (const auto& router : area.routers) add_router(router.first, router.second);
    }
    for (const auto& [id, router] : state_.other_boundary_routers) add_routes(id, router);
  }

 private:
  bool v2() const { return protocol_ == Protocol::ospfv2; }

  /// Guesses the area's type from an NSSA external, or from a default route in a summary.
  static bool looks_like_stub_or_nssa(const BirdState::Area& area) {
    return std::ranges::any_of(area.routers, [](const auto& router) {
      return std::ranges::any_of(router.second.entries, [](const Entry& entry) {
        return entry.type == EntryType::nssa || (entry.type == EntryType::xnetwork && entry.to.prefix->length() == 0);
      });
    });
  }

  tlv::LsaHeader header(RouterId router, std::uint32_t id = 0) const {
    return {.router = router, .id = id, .v2_options = floods_externals_ ? tlv::v2_option::kExternal : std::uint8_t{0}};
  }

  void add(LsaKind kind, Buffer bytes, std::optional<std::uint32_t> known_id = {}) {
    const lsdb::Key key = lsdb::Key::of({{.protocol = protocol_}, area_id_}, {bytes});
    dump_.lsas.push_back({Vendor::bird, kind, "", key, std::move(bytes), {known_id}});
  }

  /// Chooses the Link State ID of a summary or external LSA. OSPFv3 just numbers them. OSPFv2 uses the prefix's
  /// address, and sets host bits where two prefixes of one router have the same address (RFC 2328 appendix E).
  std::uint32_t id_for(LsaKind kind, RouterId router, const Prefix& prefix) {
    const auto scope = std::tuple(kind, kind == LsaKind::external ? AreaId{} : area_id_, router);
    std::map<Prefix, std::uint32_t>& ids = ids_[scope];
    const auto [entry, inserted] = ids.try_emplace(prefix, v2() ? prefix.words()[0] : ids.size());
    if (inserted && v2() && !taken_ids_[scope].insert(entry->second).second) {
      entry->second |= ~tlv::v2::mask_of(prefix);
      while (!taken_ids_[scope].insert(entry->second).second && entry->second > prefix.words()[0]) --entry->second;
    }
    return entry->second;
  }

  void add_network(const BirdState::Network& network) {
    const auto& [prefix, id, interface] = network.name;
    if (!v2()) {
      add(LsaKind::network,
          tlv::v3::network_lsa(kLegacy, header(network.designated, interface.value_or(0)), network.routers), interface);
      std::vector<tlv::v3::PrefixSpec> prefixes;
      for (const Prefix& lan_prefix : network.prefixes) prefixes.push_back({lan_prefix});
      return add_prefixes(network.designated, interface, prefixes);
    }
    if (!prefix) return;
    // A LAN that has split is listed once for each part, and each part needs a different Link State ID.
    const auto earlier_lsas = static_cast<std::uint32_t>(network_ids_[{network.name, {}}]++);
    const std::optional<std::uint32_t> known = earlier_lsas == 0 ? network_id_(area_id_, *prefix) : std::nullopt;
    const std::uint32_t link_state_id = known.value_or(prefix->words()[0] + earlier_lsas);
    for (const RouterId router : network.routers) network_ids_[{network.name, router}] = link_state_id;
    add(LsaKind::network,
        tlv::v2::network_lsa(header(network.designated, link_state_id), tlv::v2::mask_of(*prefix), network.routers),
        known);
  }

  void add_prefixes(RouterId router, std::optional<std::uint32_t> network, std::span<const tlv::v3::PrefixSpec> rest) {
    for (std::size_t count = 0; !rest.empty(); rest = rest.subspan(count)) {
      count = std::min(rest.size(), kMaxEntriesPerLsa);
      add(LsaKind::prefixes, tlv::v3::intra_area_prefix_lsa(kLegacy, header(router, prefix_lsas_[{area_id_, router}]++),
                                                            network, rest.first(count)));
    }
  }

  /// Infers a Router-LSA's B, E and V bits from the areas that the router is in, and from what it advertises.
  std::uint8_t flags_of(RouterId id) const {
    using namespace tlv::router_flag;
    std::uint8_t flags = 0;
    for (const auto& [area_id, area] : state_.areas) {
      const auto router = area.routers.find(id);
      if (router == area.routers.end()) continue;
      if (area_id != area_id_ || has(router->second, {EntryType::xnetwork, EntryType::xrouter})) flags |= kBorder;
      if (has(router->second, {EntryType::nssa}) || (floods_externals_ && has(router->second, {EntryType::external})))
        flags |= kExternal;
      // The V bit belongs in a virtual link's transit area, which is taken to be any other area that holds both ends.
      for (const Entry& entry : router->second.entries) {
        const bool is_transit_area =
            area_id != area_id_ && state_.areas.at(area_id_).routers.contains(RouterId{entry.to.id});
        if (entry.type == EntryType::vlink && is_transit_area) flags |= kVirtual;
      }
    }
    return flags;
  }

  void add_router(RouterId id, const BirdState::Router& router) try {
    std::vector<tlv::v2::LinkSpec> v2_links;
    std::vector<tlv::v3::LinkSpec> v3_links;
    std::vector<tlv::v3::PrefixSpec> prefixes;
    for (const Entry& entry : router.entries) {
      if (entry.type > EntryType::stubnet) continue;
      if (entry.type == EntryType::stubnet) {
        v2_links.push_back(tlv::v2::stub_link(*entry.to.prefix, entry.metric));
        prefixes.push_back({*entry.to.prefix, entry.metric});
        continue;
      }
      const LinkType type =
          std::array{LinkType::point_to_point, LinkType::virtual_link, LinkType::transit}.at(raw(entry.type));
      const auto network = network_ids_.find({entry.to, id});
      const std::uint32_t link_id = network != network_ids_.end() ? network->second
                                    : entry.to.prefix             ? entry.to.prefix->words()[0]
                                                                  : entry.to.id;
      v2_links.push_back({type, link_id, 0, entry.metric});
      v3_links.push_back({type, entry.metric, 0, entry.to.interface.value_or(0), RouterId{entry.to.id}});
    }
    add_routes(id, router);
    if (v2()) return add(LsaKind::router, tlv::v2::router_lsa(header(id), flags_of(id), v2_links), raw(id));
    tlv::v3::RouterSpec spec{flags_of(id),
                             tlv::v3::kUsualOptions & ~(floods_externals_ ? 0 : tlv::v3_option::kExternal)};
    for (std::size_t first = 0; first == 0 || first < v3_links.size(); first += kMaxEntriesPerLsa) {
      const auto part = std::span(v3_links).subspan(first, std::min(kMaxEntriesPerLsa, v3_links.size() - first));
      spec.links.assign(part.begin(), part.end());
      add(LsaKind::router, tlv::v3::router_lsa(kLegacy, header(id, first / kMaxEntriesPerLsa), spec));
    }
    add_prefixes(id, std::nullopt, prefixes);
  } catch (const std::length_error& error) {
    dump_.faults.push_back(dump_.at(router.line, error.what()));
  }

  void add_routes(RouterId id, const BirdState::Router& router) {
    for (const Entry& entry : router.entries) {
      if (entry.type >= EntryType::external) add_external(id, entry);
      if (entry.type != EntryType::xnetwork && entry.type != EntryType::xrouter) continue;
      const bool network = entry.type == EntryType::xnetwork;
      const LsaKind kind = network ? LsaKind::summary : LsaKind::boundary_summary;
      const tlv::LsaHeader lsa_header = header(id, network ? id_for(kind, id, *entry.to.prefix) : entry.to.id);
      if (v2()) {
        add(kind,
            tlv::v2::summary_lsa(raw(kind) + 1, lsa_header, network ? tlv::v2::mask_of(*entry.to.prefix) : 0,
                                 std::array{tlv::v2::TopologySpec{0, entry.metric}}),
            lsa_header.id);
      } else {
        add(kind, network ? tlv::v3::inter_area_prefix_lsa(kLegacy, lsa_header, {*entry.to.prefix, entry.metric})
                          : tlv::v3::inter_area_router_lsa(kLegacy, lsa_header, RouterId{entry.to.id}, entry.metric));
      }
    }
  }

  void add_external(RouterId router, const Entry& entry) {
    const bool nssa = entry.type == EntryType::nssa;
    const LsaKind kind = nssa ? LsaKind::nssa : LsaKind::external;
    const Prefix& prefix = *entry.to.prefix;
    // BIRD does not print the P bit. An LSA with that bit must have a forwarding address (RFC 3101 §2.3), so the bit is
    // assumed wherever there is one.
    const bool propagates = nssa && entry.via;
    tlv::LsaHeader lsa_header{router, id_for(kind, router, prefix)};
    if (nssa) lsa_header.v2_options = propagates ? tlv::v2_option::kPropagate : 0;
    if (v2()) {
      const tlv::v2::ExternalSpec route{entry.metric, entry.type2, entry.via.words[0], entry.tag.value_or(0)};
      add(kind,
          tlv::v2::external_lsa(nssa ? tlv::v2_type::kNssa : tlv::v2_type::kExternal, lsa_header,
                                tlv::v2::mask_of(prefix), {&route, 1}),
          lsa_header.id);
    } else {
      const std::uint8_t options = propagates ? tlv::prefix_option::kPropagate : 0;
      add(kind, tlv::v3::external_lsa(kLegacy, nssa ? tlv::v3_type::kNssa : tlv::v3_type::kExternal, lsa_header,
                                      {{prefix, entry.metric, options}, entry.type2, entry.via, entry.tag}));
    }
  }

  const BirdState& state_;
  const NetworkIds& network_id_;
  Dump& dump_;
  const Protocol protocol_ = protocol_of(state_);
  using Scope = std::tuple<LsaKind, AreaId, RouterId>;
  std::map<Scope, std::map<Prefix, std::uint32_t>> ids_;
  std::map<Scope, std::set<std::uint32_t>> taken_ids_;
  std::map<std::pair<AreaId, RouterId>, std::uint32_t> prefix_lsas_;

  // The members below describe the area that is being encoded.
  AreaId area_id_{};
  bool floods_externals_ = true;
  /// The Link State ID of each network, by its name and an attached router. The entry with no router counts the
  /// networks that have the name.
  std::map<std::pair<BirdState::NetworkName, std::optional<RouterId>>, std::uint32_t> network_ids_;
};

}  // namespace

void encode_bird_state(const BirdState& state, const NetworkIds& network_id, Dump& dump) try {
  BirdEncoder(state, network_id, dump).run();
} catch (const std::length_error& error) {
  dump.faults.push_back(dump.name() + ": " + error.what());
}

}  // namespace weir::import
