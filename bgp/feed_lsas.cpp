#include "bgp/feed_lsas.hpp"

#include "base/sort_unique.hpp"
#include "tlv/build_v2.hpp"
#include "tlv/build_v3.hpp"
#include "tlv/feed_mark.hpp"

namespace weir::bgp {
namespace {

using link_state::OspfRouteType;
using tlv::LinkType;
using tlv::v3::Form;
using Objects = std::span<const LinkStateObject>;

/// This many OSPFv3 links or prefixes always fit in one LSA, in either form.
constexpr std::size_t kEntriesInAnLsa = 2000;

std::uint16_t link_metric(std::optional<std::uint32_t> metric) {
  return static_cast<std::uint16_t>(std::min<std::uint32_t>(metric.value_or(0), raw(Metric::max_link)));
}

bool is_reachable(const LinkStateObject& object) {
  return object.nlri.kind == Nlri::Kind::prefix && (object.attribute.prefix_metric || object.nlri.local.node.lan) &&
         (object.attribute.prefix_flags & link_state::kNoUnicastBit) == 0;
}

/// The node's own prefixes, in order, each with its newest metric.
std::vector<tlv::v3::PrefixSpec> own_prefixes(Objects objects) {
  std::map<Prefix, Metric> metrics;
  for (const LinkStateObject& object : objects) {
    if (is_reachable(object)) metrics.emplace(object.nlri.prefix, Metric{link_metric(object.attribute.prefix_metric)});
  }
  std::vector<tlv::v3::PrefixSpec> prefixes;
  prefixes.reserve(metrics.size());
  for (const auto& [prefix, metric] : metrics) prefixes.push_back({prefix, metric});
  return prefixes;
}

/// Calls add(number, part) for each LSA's share of the items.
template <typename Item, typename Add>
void in_parts(const std::vector<Item>& items, Add add) {
  for (std::size_t first = 0; first < items.size(); first += kEntriesInAnLsa) {
    add(static_cast<std::uint32_t>(first / kEntriesInAnLsa),
        std::span(items).subspan(first, std::min(kEntriesInAnLsa, items.size() - first)));
  }
}

/// A designated router's Intra-Area-Prefix-LSAs for itself and for its LANs share one space of IDs. Its own count from
/// zero, and a LAN's from a hash with the top bit set.
void add_prefix_lsas(const spf::NodeName& node, const std::vector<tlv::v3::PrefixSpec>& prefixes,
                     std::vector<Buffer>& lsas) {
  const std::uint32_t first_id = node.lan ? *node.lan * 0x9e3779b1U | 0x80000000 : 0;
  in_parts(prefixes, [&](std::uint32_t number, std::span<const tlv::v3::PrefixSpec> part) {
    lsas.push_back(tlv::v3::intra_area_prefix_lsa(Form::legacy, {node.router, first_id + number}, node.lan, part));
  });
}

/// OSPFv3 needs an interface ID where the feed gives only an address. Both ends derive the same one from it.
std::uint32_t v3_interface_id(const Nlri::End& end, std::uint32_t from_attribute) {
  if (end.node.lan) return *end.node.lan;
  if (end.interface_id != 0 || from_attribute != 0 || !end.address) return std::max(end.interface_id, from_attribute);
  const AddressWords& words = end.address.words;
  return static_cast<std::uint32_t>(
      hash_word(join_words(words[0], words[1]), hash_word(join_words(words[2], words[3]))));
}

class RouterLsas {
 public:
  RouterLsas(const LsaSource& source, Objects objects, const RouterSurroundings& surroundings)
      : source_(source), objects_(objects), surroundings_(surroundings) {
    // The newest description of each link, and of the node, is the first.
    for (const LinkStateObject& object : objects) {
      if (object.nlri.kind == Nlri::Kind::link) links_.emplace(name_of(object), &object);
      if (object.nlri.kind != Nlri::Kind::node) continue;
      if (!node_flags_) node_flags_ = object.attribute.node_flags;
      if (name_.empty()) name_ = object.attribute.name;
    }
  }

  std::vector<Buffer> build() {
    is_v2() ? add_v2_router_lsa() : add_v3_router_lsas();
    for (auto link = links_.begin(); link != links_.end(); ++link) {
      const auto leads_to_same_neighbor = [&](auto other) {
        return other != links_.end() && other->first.type == link->first.type &&
               other->first.neighbor == link->first.neighbor;
      };
      const bool is_parallel = leads_to_same_neighbor(std::next(link)) ||
                               (link != links_.begin() && leads_to_same_neighbor(std::prev(link)));
      const std::uint32_t id = opaque_id_for(link->first);
      if (is_v2()) add_extended_link_lsa(link->first, *link->second, is_parallel, id);
      add_te_link_lsa(link->first, *link->second, id);
    }
    add_te_address_lsas();
    add_router_information_lsa();
    return std::move(lsas_);
  }

 private:
  /// A link as a Router-LSA names it.
  struct LinkKey {
    LinkType type;
    std::uint32_t neighbor;
    std::uint32_t local;
    /// Zero in OSPFv2.
    std::uint32_t remote;
    auto operator<=>(const LinkKey&) const = default;
  };

  bool is_v2() const { return source_.domain.protocol == Protocol::ospfv2; }
  tlv::LsaHeader header(std::uint32_t id = 0) const {
    return {.router = source_.node.router,
            .id = id,
            .v2_options = surroundings_.takes_externals ? tlv::v2_option::kExternal : std::uint8_t{0}};
  }

  static tlv::InterfaceIds interface_ids_of(const LinkStateObject& link) {
    if (link.nlri.local.interface_id != 0) return {link.nlri.local.interface_id, link.nlri.remote.interface_id};
    return link.attribute.interface_ids.value_or(tlv::InterfaceIds{});
  }

  LinkKey name_of(const LinkStateObject& link) const {
    const Nlri::End& local = link.nlri.local;
    const Nlri::End& remote = link.nlri.remote;
    const LinkType type = remote.node.lan ? LinkType::transit : LinkType::point_to_point;
    const tlv::InterfaceIds ids = interface_ids_of(link);
    if (!is_v2())
      return {type, raw(remote.node.router), v3_interface_id(local, ids.local), v3_interface_id(remote, ids.remote)};
    return {type, remote.node.lan.value_or(raw(remote.node.router)),
            local.address.family == Family::ipv4 ? local.address.words[0] : ids.local, 0};
  }

  /// The ID follows from the link, so that a link that comes or goes moves no other link's shutdown to another LSA.
  std::uint32_t opaque_id_for(const LinkKey& link) {
    constexpr std::uint32_t kIds = 1 << 24;
    auto id = static_cast<std::uint32_t>(hash_word(join_words(link.neighbor, link.local ^ link.remote << 16)) >> 40);
    while (!opaque_ids_.insert(id).second) id = (id + 1) % kIds;
    return id;
  }

  std::uint8_t router_flags() const {
    const bool border = node_flags_ ? (*node_flags_ & link_state::kBorderBit) != 0 : surroundings_.originates_summaries;
    const bool boundary =
        node_flags_ ? (*node_flags_ & link_state::kExternalBit) != 0 : surroundings_.originates_externals;
    return (border ? tlv::router_flag::kBorder : 0) | (boundary ? tlv::router_flag::kExternal : 0) |
           (surroundings_.lacks_prefix_metrics ? tlv::kFeedLacksPrefixMetrics : 0);
  }

  void add_v2_router_lsa() {
    std::vector<tlv::v2::LinkSpec> specs;
    for (const auto& [link, object] : links_)
      specs.push_back({link.type, link.neighbor, link.local, Metric{link_metric(object->attribute.igp_metric)}});
    for (const tlv::v3::PrefixSpec& stub : own_prefixes(objects_))
      specs.push_back(tlv::v2::stub_link(stub.prefix, stub.metric));
    lsas_.push_back(tlv::v2::router_lsa(header(), router_flags(), specs));
  }

  void add_v3_router_lsas() {
    using namespace tlv::v3_option;
    const std::uint8_t flags = node_flags_.value_or(link_state::kRouterBit | link_state::kV6Bit);
    tlv::v3::RouterSpec spec{router_flags(), (surroundings_.takes_externals ? kExternal : 0) |
                                                 ((flags & link_state::kRouterBit) != 0 ? kRouter : 0) |
                                                 ((flags & link_state::kV6Bit) != 0 ? kV6 : 0)};
    if (source_.domain.protocol != Protocol::ospfv3) spec.options |= kAddressFamily;
    std::vector<tlv::v3::LinkSpec> all;
    for (const auto& [link, object] : links_) {
      all.push_back({link.type, Metric{link_metric(object->attribute.igp_metric)}, link.local, link.remote,
                     RouterId{link.neighbor}, object->attribute.shutdown});
    }
    const auto add_in = [&](Form form) {
      in_parts(all, [&](std::uint32_t number, std::span<const tlv::v3::LinkSpec> part) {
        spec.links.assign(part.begin(), part.end());
        lsas_.push_back(tlv::v3::router_lsa(form, header(number), spec));
      });
    };
    all.empty() ? lsas_.push_back(tlv::v3::router_lsa(Form::legacy, header(), spec)) : add_in(Form::legacy);
    // In sparse mode (RFC 8362 §6.2), the extended form holds only the flagged links.
    std::erase_if(all, [](const tlv::v3::LinkSpec& link) { return !link.shutdown; });
    add_in(Form::extended);
    add_prefix_lsas(source_.node, own_prefixes(objects_), lsas_);
  }

  CostFromLan cost_from_lan(const LinkStateObject& link) const {
    // A link is in its router's area, whatever the remote node's descriptors say.
    const spf::NodeName lan{source_.node.area, link.nlri.remote.node.router, link.nlri.remote.node.lan};
    const CostsFromLan* costs = lan.lan ? surroundings_.costs_from(lan) : nullptr;
    if (costs == nullptr) return {};
    auto found = costs->find({source_.node.router, link.nlri.local.address});
    if (found == costs->end()) found = costs->find({source_.node.router, Address()});
    return found != costs->end() ? found->second : CostFromLan();
  }

  /// The remote end is named wherever it may be needed to pair the link's halves (RFC 8379 §4.6).
  void add_extended_link_lsa(const LinkKey& link, const LinkStateObject& object, bool is_parallel, std::uint32_t id) {
    tlv::v2::ExtendedLinkSpec spec{link.type, link.neighbor, link.local, object.attribute.shutdown};
    if (is_parallel && link.type == LinkType::point_to_point) {
      if (object.nlri.remote.address.family == Family::ipv4) spec.remote_address = object.nlri.remote.address.words[0];
      if (interface_ids_of(object).remote != 0) spec.interface_ids = interface_ids_of(object);
    }
    if (const std::uint16_t metric = cost_from_lan(object).metric; metric != 0)
      spec.network_to_router_metrics = {{0, Metric{metric}}};
    if (spec.shutdown || spec.remote_address || spec.interface_ids || !spec.network_to_router_metrics.empty())
      lsas_.push_back(tlv::v2::extended_link_lsa(header(id), spec));
  }

  void add_te_lsa(std::uint32_t id, Bytes body) {
    lsas_.push_back(is_v2() ? tlv::v2::opaque_lsa(tlv::v2_type::kAreaOpaque, tlv::opaque_type::kTe, header(id), body)
                            : tlv::build_lsa(Version::v3, tlv::v3_type::kTe, header(id), body));
  }

  void add_te_link_lsa(const LinkKey& link, const LinkStateObject& object, std::uint32_t id) {
    tlv::TeLink te = object.attribute.te;
    te.network_to_router_metric = cost_from_lan(object).te_metric;
    if (!object.attribute.has_te() && !te.network_to_router_metric) return;
    te.type = link.type;
    te.neighbor = link.neighbor;
    if (!is_v2()) te.neighbor_interface_id = link.remote;
    if (object.nlri.local.address) te.local_addresses = {object.nlri.local.address};
    if (object.nlri.remote.address && link.type != LinkType::transit)
      te.remote_addresses = {object.nlri.remote.address};
    if (interface_ids_of(object).local != 0) te.interface_ids = interface_ids_of(object);
    add_te_lsa(id, tlv::te_link_body(version_of(source_.domain.protocol), te));
  }

  void add_te_address_lsas() {
    std::map<Family, Address> addresses;
    for (const LinkStateObject& object : objects_) {
      for (const Address& address : object.attribute.te_router_ids) addresses.emplace(address.family, address);
    }
    for (const auto& [family, address] : addresses) {
      Buffer value;
      append(value, address);
      Buffer body;
      tlv::append_tlv(body, family == Family::ipv4 ? tlv::te::kRouterAddress : tlv::te::kRouterIpv6Address, value);
      add_te_lsa(raw(family), body);
    }
  }

  void add_router_information_lsa() {
    const bool claims_two_part = is_v2() && surroundings_.has_two_part_metric;
    if (name_.empty() && !claims_two_part) return;
    Buffer body = tlv::router_info_body(claims_two_part ? tlv::router_info::kTwoPartMetric : 0);
    if (!name_.empty()) tlv::append_tlv(body, tlv::router_info::kHostName, Buffer(name_.begin(), name_.end()));
    lsas_.push_back(is_v2()
                        ? tlv::v2::opaque_lsa(tlv::v2_type::kAreaOpaque, tlv::opaque_type::kRouterInfo, header(), body)
                        : tlv::build_lsa(Version::v3, tlv::v3_type::kAreaRouterInfo, header(), body));
  }

  const LsaSource& source_;
  Objects objects_;
  const RouterSurroundings& surroundings_;
  std::map<LinkKey, const LinkStateObject*> links_;
  std::optional<std::uint8_t> node_flags_;
  std::string name_;
  /// The TE LSAs of the router's addresses have these two.
  std::set<std::uint32_t> opaque_ids_{raw(Family::ipv4), raw(Family::ipv6)};
  std::vector<Buffer> lsas_;
};

}  // namespace

std::vector<Buffer> router_lsas(const LsaSource& source, Objects objects, const RouterSurroundings& surroundings) {
  return objects.empty() ? std::vector<Buffer>() : RouterLsas(source, objects, surroundings).build();
}

std::vector<Buffer> lan_lsas(const LsaSource& source, Objects objects) {
  std::vector<RouterId> routers;
  for (const LinkStateObject& object : objects) {
    if (object.nlri.kind == Nlri::Kind::link && !object.nlri.remote.node.lan)
      routers.push_back(object.nlri.remote.node.router);
  }
  sort_unique(routers);
  if (routers.empty()) return {};
  const tlv::LsaHeader header{source.node.router, source.node.lan.value()};
  const std::vector<tlv::v3::PrefixSpec> prefixes = own_prefixes(objects);
  if (source.domain.protocol != Protocol::ospfv2) {
    std::vector<Buffer> lsas{tlv::v3::network_lsa(Form::legacy, header, routers)};
    add_prefix_lsas(source.node, prefixes, lsas);
    return lsas;
  }
  // A LAN with no prefix gets a host's mask, as one whose prefix is hidden has (RFC 6860).
  std::uint32_t mask = UINT32_MAX;
  for (const tlv::v3::PrefixSpec& own : prefixes) {
    if (own.prefix.contains(Address::ipv4(header.id))) mask = tlv::v2::mask_of(own.prefix);
  }
  return {tlv::v2::network_lsa(header, mask, routers)};
}

CostsFromLan costs_from_lan(Objects objects) {
  CostsFromLan costs;
  for (const auto& [nlri, attribute] : objects) {
    if (nlri.kind == Nlri::Kind::link)
      costs.emplace(std::pair(nlri.remote.node.router, nlri.remote.address),
                    CostFromLan{link_metric(attribute.igp_metric), attribute.te.metric});
  }
  std::erase_if(costs, [](const auto& entry) { return entry.second == CostFromLan(); });
  return costs;
}

const LinkStateObject* chosen_route(Objects objects) {
  // A router may advertise one prefix as both types. Type 1 then wins (RFC 2328 §16.4), and has the lower code.
  const LinkStateObject* chosen = nullptr;
  for (const LinkStateObject& object : objects) {
    if (is_reachable(object) && (chosen == nullptr || object.nlri.route_type < chosen->nlri.route_type))
      chosen = &object;
  }
  return chosen;
}

Buffer route_lsa(const LsaSource& source, const LinkStateObject& route, std::uint32_t link_state_id) {
  constexpr std::uint32_t kLsInfinity = 0xffffff;
  const Metric metric{std::min(route.attribute.prefix_metric.value_or(0), kLsInfinity)};
  const bool is_v2 = source.domain.protocol == Protocol::ospfv2;
  tlv::LsaHeader header{source.node.router, link_state_id};
  if (source.kind == LsaSource::Kind::summary) {
    return is_v2 ? tlv::v2::summary_lsa(tlv::v2_type::kSummary, header, tlv::v2::mask_of(source.prefix),
                                        std::array{tlv::v2::TopologySpec{0, metric}})
                 : tlv::v3::inter_area_prefix_lsa(Form::legacy, header, {source.prefix, metric});
  }
  const bool is_nssa = source.kind == LsaSource::Kind::nssa;
  const bool type2 = route.nlri.route_type == OspfRouteType::external2 || route.nlri.route_type == OspfRouteType::nssa2;
  const bool propagates = is_nssa && (route.attribute.prefix_flags & link_state::kPropagateBit) != 0;
  const Address& given = route.attribute.forwarding_address;
  const Address forwarding = given.family == source.prefix.family() ? given : Address();
  if (!is_v2) {
    const std::uint8_t options = propagates ? tlv::prefix_option::kPropagate : 0;
    return tlv::v3::external_lsa(Form::legacy, is_nssa ? tlv::v3_type::kNssa : tlv::v3_type::kExternal, header,
                                 {{source.prefix, metric, options}, type2, forwarding});
  }
  if (is_nssa) header.v2_options = propagates ? tlv::v2_option::kPropagate : 0;
  return tlv::v2::external_lsa(is_nssa ? tlv::v2_type::kNssa : tlv::v2_type::kExternal, header,
                               tlv::v2::mask_of(source.prefix),
                               std::array{tlv::v2::ExternalSpec{metric, type2, forwarding.words[0]}});
}

}  // namespace weir::bgp
