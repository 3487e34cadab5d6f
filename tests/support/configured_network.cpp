#include "tests/support/configured_network.hpp"

#include "tests/support/dice.hpp"

namespace weir::model {
namespace {

constexpr AreaId kTransit{1}, kRemote{2}, kStub{3}, kNssa{4};

/// An area's links are in 10.AREA.0.0/18, its LANs and stub networks above them, and its loopbacks in 10.AREA.255.0/24.
std::uint32_t address_in(AreaId area, std::uint32_t third, std::uint32_t fourth = 0) {
  return 0x0a000000 | raw(area) << 16 | third << 8 | fourth;
}

class Builder {
 public:
  Builder(const Plan& plan, std::uint32_t seed) : plan_(plan), dice_(seed) {
    network_.protocol = plan.protocol;
    configuration_.ranges_take_least_cost = plan.ranges_take_least_cost;
  }

  Configuration build() {
    add_area(kBackbone, AreaKind::normal, plan_.areas ? 5 : 12, {});
    if (plan_.areas) add_other_areas();
    for (int count = 0; count < 3; ++count) add_anycast(count);
    for (int count = 0; count < 5; ++count) add_external(count);
    for (auto& [id, router] : network_.routers) {
      router.knows_host_bit = true;
      router.host = plan_.hosts && router.areas.size() == 1 && dice_.one_in(8);
    }
    if (plan_.drains) add_drains();
    return configuration_;
  }

 private:
  Prefix host(std::uint32_t value) const { return {network_.address(value), address_bits(family_of(plan_.protocol))}; }
  std::uint32_t any_cost() { return 1 + dice_.below(3); }

  /// Adds an area with `count` new routers, which come before the `borders` in `members_`.
  void add_area(AreaId area, AreaKind kind, std::uint32_t count, const std::set<RouterId>& borders) {
    network_.areas[area] = kind;
    std::vector<RouterId>& routers = members_[area];
    for (std::uint32_t added = 0; added < count; ++added) {
      const RouterId router{++last_router_};
      routers.push_back(router);
      network_.stubs[{area, router, host(address_in(area, 255, raw(router)))}].metric = 0;
      forwarding_addresses_[area].push_back(address_in(area, 255, raw(router)));
      if (dice_.one_in(4))
        network_.stubs[{area, router, network_.prefix(address_in(area, 128 + raw(router)), 24)}].metric = any_cost();
    }
    routers.insert(routers.end(), borders.begin(), borders.end());
    for (std::size_t at = 1; at < routers.size(); ++at) connect(area, routers[at], routers[dice_.below(at)]);
    for (std::size_t more = 0; more < routers.size(); ++more) connect(area, dice_.pick(routers), dice_.pick(routers));
    for (int lan = 0; lan < 2; ++lan) {
      if (dice_.one_in(2)) add_lan(area, lan);
    }
    if (area == kBackbone || dice_.one_in(3)) return;
    const Prefix range =
        dice_.one_in(3) ? network_.prefix(address_in(area, 255), 24) : network_.prefix(address_in(area, 0), 16);
    const std::optional<Cost> cost = dice_.one_in(3) ? std::optional(500) : std::nullopt;
    for (const RouterId border : borders) configuration_.ranges[{area, border, range}] = cost;
  }

  std::set<RouterId> one_or_two_of(AreaId area, std::size_t own_routers) {
    return {members_[area][dice_.below(own_routers)], members_[area][dice_.below(own_routers)]};
  }

  void add_other_areas() {
    const std::set<RouterId> transit_borders = one_or_two_of(kBackbone, 5);
    add_area(kTransit, AreaKind::normal, 3, transit_borders);
    const RouterId far_end = members_[kTransit].front();
    add_area(kRemote, AreaKind::normal, 2, {far_end});
    for (const RouterId border : transit_borders) {
      network_.links[network_.connect(border, far_end, 1, LinkKind::virtual_link)].transit_area = kTransit;
    }
    add_area(kStub, AreaKind::stub, 2, one_or_two_of(kBackbone, 5));
    if (dice_.one_in(3)) configuration_.without_summaries.insert(kStub);
    const std::set<RouterId> nssa_borders = one_or_two_of(kBackbone, 5);
    add_area(kNssa, AreaKind::nssa, 3, nssa_borders);
    for (const RouterId border : nssa_borders) network_.routers.at(border).as_boundary = true;
  }

  void connect(AreaId area, RouterId one, RouterId other) {
    if (one == other) return;
    const bool parallel = !pairs_.emplace(area, std::min(one, other), std::max(one, other)).second;
    // OSPFv3 does not say which of parallel links has which subnet.
    if (parallel && !network_.is_v2()) return;
    const bool numbered = !dice_.one_in(4);
    Link& link = network_.links[network_.connect(one, other, any_cost(),
                                                 numbered ? LinkKind::numbered : LinkKind::unnumbered, area)];
    if (dice_.one_in(4)) link.ends[1].metric = any_cost();
    const std::uint32_t subnet = address_in(area, ++subnets_[area]);
    for (std::uint32_t side = 0; side < 2; ++side) {
      End& end = link.ends[side];
      end.address = subnet + 1 + side;
      end.hint = numbered ? Hint::none : Hint::interface_ids;
      if (!numbered) continue;
      network_.stubs[{area, end.router, network_.prefix(subnet, 30)}].metric = end.metric;
      if (dice_.one_in(3)) forwarding_addresses_[area].push_back(end.address);
    }
  }

  void add_lan(AreaId area, int number) {
    const std::size_t lan = network_.add_lan(area);
    network_.lans[lan].prefix = network_.prefix(address_in(area, 100 + number), 24);
    const std::set routers{dice_.pick(members_[area]), dice_.pick(members_[area]), dice_.pick(members_[area])};
    for (const RouterId router : routers) network_.join_lan(lan, router, any_cost());
    forwarding_addresses_[area].insert(forwarding_addresses_[area].end(), 2, address_in(area, 100 + number, 200));
  }

  void add_anycast(int number) {
    for (int count = 0; count < 2; ++count) {
      const AreaId area = dice_.pick(members_).first;
      const std::uint32_t metric = dice_.one_in(2) ? 30 : any_cost();
      network_.stubs[{area, dice_.pick(members_[area]), host(0xac100001 + number)}].metric = metric;
    }
  }

  void add_external(int number) {
    const bool nssa = plan_.areas && number >= 3;
    const Prefix prefix = number == 0 ? network_.prefix(0, 0) : network_.prefix(0xc6120000 + (number << 8), 24);
    for (int sources = nssa || dice_.one_in(2) ? 1 : 2; sources > 0; --sources) {
      const AreaId area = nssa ? kNssa : plan_.areas ? AreaId{dice_.below(3)} : kBackbone;
      const RouterId router = nssa ? members_[area][dice_.below(3)] : dice_.pick(members_[area]);
      Advertisement external{.metric = dice_.one_in(2) ? 20 : any_cost(), .type2 = dice_.one_in(2), .propagate = nssa};
      if (nssa || dice_.one_in(2))
        external.forwarding_address = network_.address(dice_.pick(forwarding_addresses_[area]));
      network_.externals[{nssa ? kNssa : kBackbone, router, prefix}] = external;
      network_.routers.at(router).as_boundary = true;
    }
  }

  void add_drains() {
    for (Link& link : network_.links) {
      if (link.kind == LinkKind::virtual_link || !dice_.one_in(4)) continue;
      const bool flagged = dice_.one_in(3);
      if (flagged) link.ends[0].flag = Flag::rfc8379;
      for (End& end : link.ends) {
        end.raised = !dice_.one_in(8);
        // A cost that is raised by hand applies to the link's subnet too. A graceful shutdown leaves the subnet alone.
        const auto subnet = network_.stubs.find({link.area, end.router, network_.subnet_of(link)});
        if (end.raised && !flagged && subnet != network_.stubs.end()) subnet->second.metric = kMaxLinkMetric;
      }
    }
    std::set<RouterId> in_max_metric;
    for (const auto& entry : network_.routers) {
      if (dice_.one_in(7)) in_max_metric.insert(entry.first);
    }
    for (Link& link : network_.links) {
      for (End& end : link.ends) end.raised |= in_max_metric.contains(end.router);
    }
    for (Lan& lan : network_.lans) {
      for (End& member : lan.members) member.raised = in_max_metric.contains(member.router) || dice_.one_in(6);
    }
  }

  Plan plan_;
  Dice dice_;
  Configuration configuration_;
  Network& network_ = configuration_.network;
  std::uint32_t last_router_ = 0;
  std::map<AreaId, std::vector<RouterId>> members_;
  std::map<AreaId, std::uint32_t> subnets_;
  std::map<AreaId, std::vector<std::uint32_t>> forwarding_addresses_;
  std::set<std::tuple<AreaId, RouterId, RouterId>> pairs_;
};

}  // namespace

Configuration random_configuration(const Plan& plan, std::uint32_t seed) { return Builder(plan, seed).build(); }

std::vector<Item> items_of(const Network& network) {
  std::vector<Item> items;
  for (const Link& link : network.links) {
    if (link.kind != LinkKind::virtual_link) items.push_back({Item::Kind::link, link.ends[0].serial});
  }
  for (const Lan& lan : network.lans) {
    for (const End& member : lan.members) items.push_back({Item::Kind::attachment, member.serial});
  }
  for (const auto& entry : network.routers) items.push_back({Item::Kind::router, raw(entry.first)});
  return items;
}

Configuration without(Configuration configuration, std::span<const Item> items) {
  Network& network = configuration.network;
  const auto has = [&](bool router, std::uint32_t number) {
    return std::ranges::any_of(
        items, [&](const Item& item) { return (item.kind == Item::Kind::router) == router && item.number == number; });
  };
  const auto goes = [&](const End& end) { return has(false, end.serial) || has(true, raw(end.router)); };
  std::erase_if(network.links, [&](const Link& link) {
    if (std::ranges::none_of(link.ends, goes)) return false;
    for (const End& end : link.ends) {
      if (link.kind == LinkKind::numbered) network.stubs.erase({link.area, end.router, network.subnet_of(link)});
    }
    return true;
  });
  for (Lan& lan : network.lans) std::erase_if(lan.members, goes);
  std::erase_if(network.lans, [](const Lan& lan) { return lan.members.empty(); });
  const auto of_gone_router = [&](const auto& entry) { return has(true, raw(entry.first.router)); };
  std::erase_if(network.stubs, of_gone_router);
  std::erase_if(network.externals, of_gone_router);
  std::erase_if(configuration.ranges, of_gone_router);
  std::erase_if(network.routers, [&](const auto& entry) { return has(true, raw(entry.first)); });
  return configuration;
}

}  // namespace weir::model
