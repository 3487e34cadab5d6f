#include "tests/support/lsas.hpp"

#include "tlv/build_v2.hpp"
#include "tlv/build_v3.hpp"
#include "tlv/checksum.hpp"

namespace weir::model {
namespace {

using namespace tlv;
using Place = std::pair<AreaId, RouterId>;

/// The B, E and V bits of every Router-LSA.
std::map<Place, std::uint8_t> router_flags(const Network& network) {
  std::map<Place, std::uint8_t> flags;
  for (const auto& [id, router] : network.routers) {
    if (!router.up) continue;
    for (const AreaId area : router.areas) {
      flags[{area, id}] =
          (router.border ? router_flag::kBorder : 0) | (router.as_boundary ? router_flag::kExternal : 0);
    }
  }
  for (const Link& link : network.links) {
    if (link.kind != LinkKind::virtual_link) continue;
    for (const End& end : link.ends) {
      const auto found = flags.find({link.transit_area, end.router});
      if (end.listed && found != flags.end()) found->second |= router_flag::kVirtual;
    }
  }
  return flags;
}

LinkType type_of(const Link& link) {
  return link.kind == LinkKind::virtual_link ? LinkType::virtual_link : LinkType::point_to_point;
}

std::vector<RouterId> attached_routers(const Lan& lan) {
  std::vector<RouterId> routers;
  for (const End& member : lan.members) {
    if (member.in_network_lsa) routers.push_back(member.router);
  }
  return routers;
}

Metric as_advertised(Metric metric, bool raised) {
  if (!raised) return metric;
  metric.usual = kMaxLinkMetric;
  if (metric.other) metric.other = kMaxLinkMetric;
  return metric;
}

class Writer {
 protected:
  explicit Writer(const Network& network) : network_(network) {}

  void send(AreaId area, Buffer lsa, const Address& sender = {}) {
    if (network_.routers.at(Lsa{lsa}.advertising_router()).speaks()) lsas_.push_back({area, sender, std::move(lsa)});
  }

  const Network& network_;
  std::vector<Flooded> lsas_;
};

class V2Writer : Writer {
 public:
  explicit V2Writer(const Network& network) : Writer(network) {}

  std::vector<Flooded> write() {
    for (const Link& link : network_.links) {
      describe(link, link.ends[0], link.ends[1]);
      describe(link, link.ends[1], link.ends[0]);
    }
    for (const Lan& lan : network_.lans) describe(lan);
    for (const auto& [origin, stub] : network_.stubs) {
      list({origin.area, origin.router}, v2::stub_link(origin.destination, {}), stub.metric);
    }
    for (const auto& [place, flags] : router_flags(network_)) write_router(place, flags);
    for (const auto& [id, router] : network_.routers) write_capabilities(id, router);
    write_summaries();
    for (const auto& [origin, external] : network_.externals) write_external(origin, external);
    return std::move(lsas_);
  }

 private:
  static std::vector<v2::TopologySpec> by_topology(const Metric& metric) {
    std::vector<v2::TopologySpec> specs{{0, weir::Metric{metric.usual}}};
    if (metric.other) specs.push_back({kOtherTopology, weir::Metric{*metric.other}});
    return specs;
  }

  /// With host bits set, prefixes that differ only in length have different IDs (RFC 2328 appendix E).
  static std::uint32_t id_of(const Prefix& prefix) {
    return prefix.length() == 0 ? 0 : prefix.words()[0] | ~v2::mask_of(prefix);
  }

  void list(Place place, v2::LinkSpec link, const Metric& metric) {
    link.metric = weir::Metric{metric.usual};
    if (metric.other) link.topologies = {{kOtherTopology, weir::Metric{*metric.other}}};
    links_[place].push_back(std::move(link));
  }

  void describe(const Link& link, const End& end, const End& remote) {
    const bool numbered = link.kind != LinkKind::unnumbered;
    v2::ExtendedLinkSpec spec{type_of(link), raw(remote.router), numbered ? end.address : end.interface_id};
    if (end.hint == Hint::interface_ids) {
      spec.interface_ids = {end.interface_id, remote.interface_id};
    } else if (end.hint != Hint::none) {
      spec.remote_address = remote.address;
    }
    describe(link.area, end, spec);
  }

  void describe(const Lan& lan) {
    if (lan.members.empty()) return;
    const End& designated = lan.members.front();
    send(lan.area,
         v2::network_lsa({designated.router, designated.address}, v2::mask_of(lan.prefix), attached_routers(lan)));
    for (const End& member : lan.members) {
      v2::ExtendedLinkSpec spec{LinkType::transit, designated.address, member.address};
      if (member.from_network) {
        spec.network_to_router_metrics = by_topology(as_advertised(*member.from_network, member.raised));
      }
      describe(lan.area, member, spec);
    }
  }

  void describe(AreaId area, const End& end, v2::ExtendedLinkSpec spec) {
    if (end.listed) list({area, end.router}, {spec.type, spec.id, spec.data}, as_advertised(end.metric, end.raised));
    if (end.flag == Flag::draft05_link_scope) {
      Buffer body;
      append_tlv(body, router_info::kDraft05Overload, words({0}));
      send(area, v2::opaque_lsa(v2_type::kLinkOpaque, opaque_type::kRouterInfo, {end.router, end.serial}, body),
           network_.address_on_link(end));
    }
    spec.shutdown = end.flag == Flag::rfc8379 || end.flag == Flag::draft;
    if (end.flag == Flag::draft) spec.dialect = network_.options.dialect;
    if (!spec.shutdown && end.hint == Hint::none && !end.from_network && !end.keeps_lsa) return;
    Buffer lsa = v2::extended_link_lsa({end.router, end.serial}, spec);
    if (end.hint == Hint::frr_remote_address) use_frr_code(lsa);
    send(area, std::move(lsa));
    if (end.contradicted) {
      constexpr std::uint32_t kLaterIds = 0x800000;
      send(area, v2::extended_link_lsa({end.router, kLaterIds + end.serial},
                                       {spec.type, spec.id, spec.data, !spec.shutdown}));
    }
  }

  static void use_frr_code(Buffer& lsa) {
    const ExtendedLink link = ExtendedLink::of(Lsa{lsa}).value();
    for (const Tlv sub : link.sub_tlvs()) {
      if (sub.type() != extended_link::kRemoteAddress) continue;
      write16(lsa, sub.bytes.data() - lsa.data(), extended_link::kFrrRemoteAddress);
    }
    set_lsa_checksum(lsa);
  }

  void write_router(Place place, std::uint8_t flags) {
    const auto [area, id] = place;
    LsaHeader header{id};
    if (network_.areas.at(area) != AreaKind::normal) header.v2_options = 0;
    if (network_.routers.at(id).host) flags |= router_flag::kHost;
    send(area, v2::router_lsa(header, flags, links_[place]));
  }

  void write_capabilities(RouterId id, const Router& router) {
    const std::uint32_t bits = (router.knows_two_part_metric ? router_info::kTwoPartMetric : 0) |
                               (router.knows_host_bit ? router_info::kHostRouter : 0);
    if (bits == 0) return;
    for (const AreaId area : router.areas) {
      send(area, v2::opaque_lsa(v2_type::kAreaOpaque, opaque_type::kRouterInfo, {id}, router_info_body(bits)));
    }
  }

  void write_summaries() {
    for (const auto& [origin, summary] : network_.summaries) {
      send(origin.area, v2::summary_lsa(v2_type::kSummary, {origin.router, id_of(origin.destination)},
                                        v2::mask_of(origin.destination), by_topology(summary.metric)));
    }
    for (const auto& [origin, summary] : network_.asbr_summaries) {
      send(origin.area, v2::summary_lsa(v2_type::kAsbrSummary, {origin.router, raw(origin.destination)}, 0,
                                        by_topology(summary.metric)));
    }
  }

  void write_external(const Origin<Prefix>& origin, const Advertisement& external) {
    std::vector<v2::ExternalSpec> specs;
    for (const auto [topology, metric] : by_topology(external.metric)) {
      specs.push_back({metric, external.type2, external.forwarding_address.words[0], 0, topology});
    }
    const bool nssa = origin.area != AreaId::backbone;
    LsaHeader header{origin.router, id_of(origin.destination)};
    if (nssa) header.v2_options = external.propagate ? v2_option::kPropagate : 0;
    send(origin.area,
         v2::external_lsa(nssa ? v2_type::kNssa : v2_type::kExternal, header, v2::mask_of(origin.destination), specs));
  }

  std::map<Place, std::vector<v2::LinkSpec>> links_;
};

class V3Writer : Writer {
 public:
  explicit V3Writer(const Network& network) : Writer(network) {}

  std::vector<Flooded> write() {
    for (const Link& link : network_.links) {
      describe(link.area, link.ends[0], type_of(link), link.ends[1]);
      describe(link.area, link.ends[1], type_of(link), link.ends[0]);
    }
    for (const Lan& lan : network_.lans) describe(lan);
    for (const auto& [place, flags] : router_flags(network_)) write_router(place, flags);
    for (const auto& [origin, stub] : network_.stubs) {
      send(origin.area, v3::intra_area_prefix_lsa(form_of(origin.router), header_of(origin), std::nullopt,
                                                  std::array{route_of(origin, stub)}));
    }
    for (const auto& [origin, summary] : network_.summaries) {
      send(origin.area,
           v3::inter_area_prefix_lsa(form_of(origin.router), header_of(origin), route_of(origin, summary)));
    }
    for (const auto& [origin, summary] : network_.asbr_summaries) {
      send(origin.area, v3::inter_area_router_lsa(form_of(origin.router), {origin.router, raw(origin.destination)},
                                                  origin.destination, weir::Metric{summary.metric.usual}));
    }
    for (const auto& [origin, external] : network_.externals) {
      const std::uint16_t type = origin.area == AreaId::backbone ? v3_type::kExternal : v3_type::kNssa;
      send(origin.area, v3::external_lsa(form_of(origin.router), type, header_of(origin),
                                         {route_of(origin, external), external.type2, external.forwarding_address}));
    }
    return std::move(lsas_);
  }

 private:
  v3::Form form_of(RouterId router) const {
    return network_.routers.at(router).encoding == Encoding::full ? v3::Form::extended : v3::Form::legacy;
  }

  /// The ID is the prefix's last IPv4 address, which keeps clear of the interface IDs.
  LsaHeader header_of(const Origin<Prefix>& origin) const {
    const Prefix& prefix = origin.destination;
    const unsigned word = routes_ipv6(network_.protocol) ? 1 : 0;
    const std::uint64_t host_bits =
        prefix.length() == 0 ? 0 : 0xffffffffULL >> std::min(32U, prefix.length() - 32 * word);
    return {origin.router, prefix.words()[word] | static_cast<std::uint32_t>(host_bits)};
  }

  static v3::PrefixSpec route_of(const Origin<Prefix>& origin, const Advertisement& route) {
    return {origin.destination, weir::Metric{route.metric.usual},
            static_cast<std::uint8_t>((route.no_unicast ? prefix_option::kNoUnicast : 0) |
                                      (route.propagate ? prefix_option::kPropagate : 0))};
  }

  void describe(AreaId area, const End& end, LinkType type, const End& remote) {
    if (end.listed) {
      links_[{area, end.router}].push_back({type, weir::Metric{as_advertised(end.metric, end.raised).usual},
                                            end.interface_id, remote.interface_id, remote.router,
                                            end.flag == Flag::rfc8379 || end.flag == Flag::draft});
    }
    if (end.flag == Flag::draft) draft_speakers_.insert(end.router);
    const Address address = network_.address_on_link(end);
    if (type != LinkType::virtual_link && network_.routers.at(end.router).link_lsas &&
        interfaces_.emplace(end.router, end.interface_id).second) {
      send(area, v3::link_lsa(form_of(end.router), {end.router, end.interface_id}, address, {}));
    }
    if (end.flag == Flag::draft05_link_scope) {
      Buffer body;
      append_tlv(body, router_info::kDraft05Overload, {});
      send(area, build_lsa(Version::v3, v3_type::kLinkRouterInfo, {end.router, end.serial}, body), address);
    }
  }

  void describe(const Lan& lan) {
    if (lan.members.empty()) return;
    const End& designated = lan.members.front();
    for (const End& member : lan.members) describe(lan.area, member, LinkType::transit, designated);
    const LsaHeader header{designated.router, designated.interface_id};
    const v3::Form form = form_of(designated.router);
    if (const auto routers = attached_routers(lan); !routers.empty()) {
      send(lan.area, v3::network_lsa(form, header, routers));
    }
    send(lan.area, v3::intra_area_prefix_lsa(form, header, header.id, std::array{v3::PrefixSpec{lan.prefix}}));
  }

  void write_router(Place place, std::uint8_t flags) {
    const auto [area, id] = place;
    const Router& router = network_.routers.at(id);
    v3::RouterSpec spec{flags, (router.v6_bit ? v3_option::kV6 : 0) | (router.host ? 0 : v3_option::kRouter) |
                                   (network_.areas.at(area) == AreaKind::normal ? v3_option::kExternal : 0)};
    if (draft_speakers_.contains(id)) spec.dialect = network_.options.dialect;
    spec.links = links_[place];
    write_fragments(place, form_of(id), spec);
    if (router.encoding != Encoding::sparse) return;

    // In sparse mode a reader must take only the shutdown flags from extended LSAs, so the rest is wrong on purpose.
    std::erase_if(spec.links, [](const v3::LinkSpec& link) { return !link.shutdown; });
    for (v3::LinkSpec& link : spec.links) link.metric = {};
    spec.flags = 0;
    if (!spec.links.empty()) write_fragments(place, v3::Form::extended, spec);
    const v3::PrefixSpec decoy{network_.prefix(0xdec0de00, 24)};
    send(area, v3::intra_area_prefix_lsa(v3::Form::extended, {id}, std::nullopt, std::array{decoy}));
  }

  void write_fragments(Place place, v3::Form form, v3::RouterSpec spec) {
    const std::vector<v3::LinkSpec> links = std::move(spec.links);
    const std::size_t each = network_.routers.at(place.second).links_per_lsa;
    for (std::uint32_t id = 0; id == 0 || id * each < links.size(); ++id) {
      const auto part = std::span(links).subspan(id * each, std::min(each, links.size() - id * each));
      spec.links = {part.begin(), part.end()};
      send(place.first, v3::router_lsa(form, {place.second, id}, spec));
      // RFC 5340 §4.8.1: only the lowest ID's flags and options count.
      spec.flags = 0;
      spec.options = 0;
    }
  }

  std::map<Place, std::vector<v3::LinkSpec>> links_;
  std::set<std::pair<RouterId, std::uint32_t>> interfaces_;
  std::set<RouterId> draft_speakers_;
};

}  // namespace

std::vector<Flooded> lsas_of(const Network& network) {
  return network.is_v2() ? V2Writer(network).write() : V3Writer(network).write();
}

}  // namespace weir::model
