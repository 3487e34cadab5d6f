#include "tests/support/random_network.hpp"

namespace weir::model {
namespace {

/// The start of a few prefixes that many routers advertise, in every kind of LSA, so that their routes compete.
constexpr std::uint32_t kSharedPrefixes = 0xac100000;
constexpr std::uint32_t kSharedCount = 10;

}  // namespace

RandomNetwork::RandomNetwork(const Recipe& recipe, std::uint32_t seed) : recipe_(recipe), dice_(seed) {
  network_.protocol = recipe.protocol;
  network_.options = recipe.options;
  if (recipe.areas) {
    network_.areas.insert({{AreaId{1}, AreaKind::normal},
                           {AreaId{2}, dice_.one_in(2) ? AreaKind::stub : AreaKind::normal},
                           {AreaId{3}, AreaKind::nssa}});
  }
  for (std::uint32_t id = 1; id <= recipe.routers; ++id) add_router(RouterId{id});
  // This link ensures that there is always one to pick.
  connect(RouterId{1}, RouterId{2}, {});
  for (std::uint32_t hub = 1; hub <= recipe.hubs; ++hub) {
    for (std::uint32_t id = hub + 1; id <= recipe.routers; ++id) connect(RouterId{hub}, RouterId{id}, {});
  }
  for (std::uint32_t i = 0; i < recipe.routers; ++i) {
    add_link();
    if (dice_.one_in(2)) add_link();
    if (dice_.one_in(6)) add_parallel_link();
    if (dice_.one_in(6)) add_lan();
    if (dice_.one_in(2)) add_stub();
    if (dice_.one_in(8)) shut_down();
    if (recipe.areas && dice_.one_in(10)) add_virtual_link();
    for (int more = 0; recipe.areas && more < 3; ++more) add_summary();
    if (recipe.externals) add_external();
  }
}

std::string_view RandomNetwork::mutate() {
  struct Mutation {
    std::string_view name;
    void (RandomNetwork::*apply)();
    unsigned weight;
  };
  using Self = RandomNetwork;
  const std::vector<Mutation> mutations{
      {"cost", &Self::change_cost, 12},
      {"new link", &Self::add_link, 3},
      {"parallel link", &Self::add_parallel_link, 2},
      {"virtual link", &Self::add_virtual_link, recipe_.areas ? 1U : 0},
      {"link gone", &Self::remove_link, 5},
      {"LAN", &Self::change_lan, 5},
      {"one-sided link", &Self::change_listing, 3},
      {"sub-TLVs", &Self::change_sub_tlvs, 3},
      {"shutdown", &Self::shut_down, 8},
      {"router shutdown", &Self::shut_down_router, 1},
      {"restore", &Self::restore, 8},
      {"router up or down", &Self::change_presence, 4},
      {"role", &Self::change_role, recipe_.areas || recipe_.externals || recipe_.hosts ? 4U : 0},
      {"capabilities", &Self::change_capabilities, recipe_.two_part_metric || recipe_.hosts ? 5U : 0},
      {"encoding", &Self::change_encoding, network_.is_v2() ? 0 : 5U},
      {"stub", &Self::add_stub, 3},
      {"summary", &Self::add_summary, recipe_.areas ? 5U : 0},
      {"external", &Self::add_external, recipe_.externals ? 5U : 0},
      {"prefixes gone", &Self::withdraw, 3},
  };
  std::vector<const Mutation*> tickets;
  for (const Mutation& mutation : mutations) tickets.insert(tickets.end(), mutation.weight, &mutation);
  const Mutation& chosen = *dice_.pick(tickets);
  (this->*chosen.apply)();
  return chosen.name;
}

RouterId RandomNetwork::any_router() { return RouterId{1 + dice_.below(recipe_.routers)}; }

RouterId RandomNetwork::router_in(AreaId area) {
  while (true) {
    const RouterId id = any_router();
    if (network_.routers.at(id).areas.contains(area)) return id;
  }
}

End& RandomNetwork::any_end() {
  if (!network_.lans.empty() && dice_.one_in(4)) return dice_.pick(dice_.pick(network_.lans).members);
  return dice_.pick(dice_.pick(network_.links).ends);
}

Metric RandomNetwork::any_metric(std::uint32_t most) {
  const auto value = [&]() -> std::uint32_t {
    if (recipe_.zero_costs && dice_.one_in(8)) return 0;
    if (dice_.one_in(40)) return kMaxLinkMetric - dice_.below(2);
    return 1 + dice_.below(most);
  };
  Metric metric(value());
  if (recipe_.topologies && !dice_.one_in(8)) metric.other = value();
  return metric;
}

Prefix RandomNetwork::any_prefix() {
  if (dice_.one_in(10)) return network_.prefix(kSharedPrefixes, 16);
  return network_.prefix(kSharedPrefixes + (dice_.below(kSharedCount) << 8), 24);
}

Advertisement RandomNetwork::any_advertisement() { return {any_metric(), dice_.one_in(12)}; }

void RandomNetwork::configure(End& end) {
  end.hint = dice_.one_in(2) ? Hint::none : static_cast<Hint>(1 + dice_.below(3));
  end.keeps_lsa = dice_.one_in(3);
  end.contradicted = dice_.one_in(8);
  end.from_network.reset();
  if (recipe_.two_part_metric && !dice_.one_in(3)) end.from_network = any_metric(2);
}

template <typename Items>
void RandomNetwork::erase_one(Items& items) {
  if (items.size() > 2) items.erase(std::next(items.begin(), dice_.below(items.size())));
}

void RandomNetwork::add_router(RouterId id) {
  Router& router = network_.routers[id];
  if (recipe_.areas) {
    // The first routers are in every area, so that none is empty.
    router.areas = {dice_.pick(network_.areas).first};
    for (const auto& [area, kind] : network_.areas) {
      if (raw(id) <= 2 || dice_.one_in(5)) router.areas.insert(area);
    }
  }
  router.border = router.areas.size() > 1;
  router.as_boundary = recipe_.externals && !dice_.one_in(3);
  router.host = recipe_.hosts && dice_.one_in(6);
  router.knows_host_bit = recipe_.hosts;
  router.knows_two_part_metric = recipe_.two_part_metric;
  router.encoding = static_cast<Encoding>(dice_.below(3));
  if (dice_.one_in(2)) router.links_per_lsa = 1 + dice_.below(4);
  network_.stubs[{dice_.pick(router.areas), id, network_.prefix(kLoopbacks + raw(id), 32)}].metric = any_metric();
}

void RandomNetwork::connect(RouterId a, RouterId b, AreaId area) {
  if (a == b) return;
  auto kind = static_cast<LinkKind>(dice_.below(3));
  const bool share_the_segment = std::ranges::any_of(network_.links, [&](const Link& link) {
    return link.kind == LinkKind::multipoint &&
           std::minmax(link.ends[0].router, link.ends[1].router) == std::minmax(a, b);
  });
  if (share_the_segment && kind == LinkKind::multipoint) kind = LinkKind::numbered;
  Link& link = network_.links[network_.connect(a, b, any_metric(), kind, area)];
  if (dice_.one_in(3)) link.ends[1].metric = any_metric();
  const bool has_subnet = kind == LinkKind::numbered && !dice_.one_in(3);
  for (End& end : link.ends) {
    configure(end);
    if (has_subnet) network_.stubs[{area, end.router, network_.subnet_of(link)}].metric = end.metric;
    if (kind == LinkKind::multipoint && dice_.one_in(4)) {
      // A hybrid interface advertises its subnet too (RFC 6845 §4.6).
      network_.stubs[{area, end.router, network_.prefix(end.address, dice_.one_in(2) ? 32 : 16)}].metric = any_metric();
    }
  }
}

void RandomNetwork::add_link() {
  const RouterId router = any_router();
  const AreaId area = dice_.pick(network_.routers.at(router).areas);
  connect(router, router_in(area), area);
}

void RandomNetwork::add_parallel_link() {
  const Link link = dice_.pick(network_.links);
  connect(link.ends[0].router, link.ends[1].router, link.area);
}

void RandomNetwork::add_virtual_link() {
  const AreaId transit{network_.areas.at(AreaId{2}) == AreaKind::normal ? 1 + dice_.below(2) : 1};
  const RouterId a = dice_.one_in(2) ? RouterId{1} : router_in(transit), b = router_in(transit);
  if (a == b) return;
  network_.links[network_.connect(a, b, any_metric(5), LinkKind::virtual_link)].transit_area = transit;
  network_.routers.at(a).border = network_.routers.at(b).border = true;
}

void RandomNetwork::remove_link() { erase_one(network_.links); }

void RandomNetwork::add_lan() {
  const std::size_t lan = network_.add_lan(dice_.pick(network_.areas).first);
  // Two Network-LSAs for one prefix, as when the designated router changes.
  const Lan& twin = dice_.pick(network_.lans);
  if (twin.area == network_.lans[lan].area && dice_.one_in(3)) network_.lans[lan].prefix = twin.prefix;
  const std::uint32_t tries = recipe_.hubs > 0 && lan == 0 ? 2 * recipe_.routers : 2 + dice_.below(5);
  for (std::uint32_t i = 0; i < tries; ++i) join_lan(lan);
}

void RandomNetwork::join_lan(std::size_t lan) {
  const RouterId router = router_in(network_.lans[lan].area);
  std::vector<End>& members = network_.lans[lan].members;
  if (std::ranges::count(members, router, &End::router) > 0) return;
  configure(members[network_.join_lan(lan, router, any_metric())]);
}

void RandomNetwork::change_lan() {
  if (network_.lans.empty() || dice_.one_in(12)) return add_lan();
  if (dice_.one_in(12)) return erase_one(network_.lans);
  const std::size_t lan = dice_.below(network_.lans.size());
  std::vector<End>& members = network_.lans[lan].members;
  switch (dice_.below(4)) {
    case 0:
      return join_lan(lan);
    case 1:
      return erase_one(members);
    case 2:
      return std::swap(members.front(), dice_.pick(members));
    default:
      for (End& member : members) member.in_network_lsa = &member == &members.front() || !dice_.one_in(6);
      return;
  }
}

void RandomNetwork::change_cost() {
  End& end = any_end();
  end.metric = any_metric(dice_.one_in(4) ? 12 : 3);
}

void RandomNetwork::change_listing() {
  for (int i = 0; i < 8; ++i) any_end().listed = true;
  any_end().listed = false;
}

void RandomNetwork::change_sub_tlvs() { configure(any_end()); }

void RandomNetwork::flag(End& end, bool link_scope_possible) {
  const Dialect dialect = network_.options.dialect;
  end.flag = dialect != Dialect::rfc8379 && !dice_.one_in(3) ? Flag::draft : Flag::rfc8379;
  if (dialect == Dialect::draft05 && link_scope_possible && dice_.one_in(2)) end.flag = Flag::draft05_link_scope;
  end.raised = !dice_.one_in(3);
}

void RandomNetwork::shut_down() {
  if (!network_.lans.empty() && dice_.one_in(4)) return flag(dice_.pick(dice_.pick(network_.lans).members), true);
  Link& link = dice_.pick(network_.links);
  if (link.kind == LinkKind::virtual_link) return;
  const std::uint32_t side = dice_.below(2);
  flag(link.ends[side], link.kind != LinkKind::multipoint);
  link.ends[1 - side].raised = dice_.one_in(2);
}

void RandomNetwork::shut_down_router() {
  const RouterId router = any_router();
  for (Link& link : network_.links) {
    for (End& end : link.ends) {
      if (end.router == router && link.kind != LinkKind::virtual_link) flag(end, false);
    }
  }
}

void RandomNetwork::restore() {
  // The flag may go before the metrics come down, or after.
  const auto restore_some = [&](auto& ends) {
    if (!dice_.one_in(8)) return;
    for (End& end : ends) {
      if (!dice_.one_in(5)) end.flag = Flag::none;
      if (!dice_.one_in(5)) end.raised = false;
    }
  };
  for (Link& link : network_.links) restore_some(link.ends);
  for (Lan& lan : network_.lans) restore_some(lan.members);
}

void RandomNetwork::change_presence() {
  for (auto& [id, router] : network_.routers) router.up = router.up || dice_.one_in(2);
  if (dice_.one_in(3)) return;
  Router& router = network_.routers.at(any_router());
  router.up = false;
  router.lingers = dice_.one_in(2);
}

void RandomNetwork::change_role() {
  Router& router = network_.routers.at(any_router());
  router.border = recipe_.areas && (router.areas.size() > 1) != dice_.one_in(4);
  router.as_boundary = recipe_.externals && !dice_.one_in(3);
  router.host = recipe_.hosts && dice_.one_in(4);
}

void RandomNetwork::change_capabilities() {
  // At most one router lacks a capability at a time, or the features would hardly ever be in force.
  for (auto& [id, router] : network_.routers) {
    router.knows_two_part_metric = recipe_.two_part_metric;
    router.knows_host_bit = recipe_.hosts;
  }
  Router& legacy = network_.routers.at(any_router());
  if (dice_.one_in(3)) legacy.knows_two_part_metric = false;
  if (dice_.one_in(3)) legacy.knows_host_bit = false;
}

void RandomNetwork::change_encoding() {
  Router& router = network_.routers.at(any_router());
  router.encoding = static_cast<Encoding>(dice_.below(3));
  router.links_per_lsa = 1 + dice_.below(8);
  router.link_lsas = !dice_.one_in(4);
  router.v6_bit = !dice_.one_in(8);
}

void RandomNetwork::add_stub() {
  const RouterId router = any_router();
  const bool on_a_lan = !network_.lans.empty() && dice_.one_in(6);
  const Origin<Prefix> origin{dice_.pick(network_.routers.at(router).areas), router,
                              on_a_lan ? dice_.pick(network_.lans).prefix : any_prefix()};
  network_.stubs[origin] = any_advertisement();
}

void RandomNetwork::add_summary() {
  const AreaId area = dice_.pick(network_.areas).first;
  RouterId router = router_in(area);
  for (int i = 0; i < 3 && !network_.routers.at(router).border; ++i) router = router_in(area);
  Advertisement summary = any_advertisement();
  if (dice_.one_in(12)) summary.metric.usual = kLsInfinity;
  if (recipe_.externals && dice_.one_in(3)) {
    summary.no_unicast = false;
    network_.asbr_summaries[{area, router, any_router()}] = summary;
    return;
  }
  Prefix prefix = dice_.one_in(2) ? any_prefix() : network_.prefix(kLoopbacks + raw(any_router()), 32);
  if (dice_.one_in(30)) prefix = network_.prefix(0, 0);
  network_.summaries[{area, router, prefix}] = summary;
}

void RandomNetwork::add_external() {
  constexpr std::uint32_t kExternalPrefixes = 0xc6120000;
  const AreaId area = recipe_.areas && dice_.one_in(3) ? AreaId{3} : AreaId::backbone;
  Advertisement external = any_advertisement();
  if (dice_.one_in(12)) external.metric.usual = kLsInfinity;
  external.type2 = dice_.one_in(2);
  external.propagate = area != AreaId::backbone && dice_.one_in(2);
  if (dice_.one_in(3)) {
    const std::array<std::uint32_t, 3> addresses{any_end().address, kLoopbacks + raw(any_router()),
                                                 kSharedPrefixes + (dice_.below(kSharedCount + 1) << 8) + 1};
    external.forwarding_address = network_.address(dice_.pick(addresses));
  }
  Prefix prefix = dice_.one_in(6) ? any_prefix() : network_.prefix(kExternalPrefixes + (dice_.below(8) << 8), 24);
  if (dice_.one_in(8)) prefix = network_.prefix(0, 0);
  const RouterId router = area == AreaId::backbone ? any_router() : router_in(area);
  network_.externals[{area, router, prefix}] = external;
}

void RandomNetwork::withdraw() {
  erase_one(network_.stubs);
  erase_one(network_.summaries);
  erase_one(network_.externals);
  if (dice_.one_in(2)) erase_one(network_.asbr_summaries);
}

}  // namespace weir::model
