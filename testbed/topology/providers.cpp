// The networks of a service provider with many customers: an overlay of circuits, and an L3VPN.
#include <algorithm>

#include "testbed/topology/networks.hpp"
#include "testbed/topology/random_source.hpp"

namespace weir::testbed {
namespace {

using Member = Network::Member;

/// Divides a provider's sites among its customers, and gives their routers IDs.
class ProviderBuilder {
 public:
  ProviderBuilder(const Provider& provider, const Recipe& recipe)
      : random(recipe), provider_(provider), recipe_(recipe) {
    network.protocol = recipe.protocol;
    network.reuses_ids = provider.reuses_ids;
    const std::uint32_t pes =
        provider.pes != 0 ? provider.pes : std::clamp<std::uint32_t>(provider.sites / 500, 4, UINT16_MAX);
    for (std::uint32_t number = 1; number <= pes; ++number) network.pe_names.push_back("pe" + std::to_string(number));
  }

  /// Starts the next customer, and returns how many sites it has. Returns zero when no sites are left.
  std::uint32_t next_customer() {
    constexpr std::uint32_t kLeast = 8, kMost = 120;
    if (sites_left_ == 0) return 0;
    std::uint32_t sites = provider_.customers != 0 ? sites_left_ / (provider_.customers - network.customers.size())
                                                   : kLeast + random.below(kMost - kLeast + 1);
    if (provider_.customers == 0 && sites + kLeast > sites_left_) sites = sites_left_;
    sites_left_ -= sites;
    network.add_customer();
    if (provider_.reuses_ids) routers_ = 0;
    return sites;
  }

  NodeId add_router(PeId pe = PeId::none) {
    return network.add_node(RouterId{raw(recipe_.first_id) + routers_++}, Network::Node::Role::router, pe);
  }

  /// Chooses a site's two PEs, as numbers below `pes`. A single-homed site gets the same PE twice.
  std::array<std::uint32_t, 2> homes_among(std::size_t pes) {
    const std::uint32_t first = random.below(pes);
    return {first, pes > 1 && random.chance(provider_.dual_homed) ? random.below_except(pes, first) : first};
  }

  void connect(LinkKind kind, Member one, Member other, std::uint16_t most_cost) {
    one.cost = other.cost = random.up_to(most_cost);
    network.add_segment(kind, std::array{one, other}, random.delay_ms());
  }

  Network network;
  RandomSource random;

 private:
  const Provider& provider_;
  const Recipe& recipe_;
  std::uint32_t sites_left_ = provider_.sites;
  std::uint32_t routers_ = 0;
};

}  // namespace

Network overlay(const Provider& provider, const Recipe& recipe) {
  constexpr std::uint32_t kCircuitsPerSite = 4;
  ProviderBuilder builder(provider, recipe);
  builder.network.ends.reserve(std::size_t{2} * kCircuitsPerSite * provider.sites);
  std::vector<std::array<Member, 2>> sites;
  while (const std::uint32_t count = builder.next_customer()) {
    sites.resize(count);
    for (auto& site : sites) {
      const NodeId router = builder.add_router();
      const auto [first, second] = builder.homes_among(builder.network.pe_names.size());
      site = {{{.router = router, .pe = PeId(first + 1)}, {.router = router, .pe = PeId(second + 1)}}};
    }
    RandomSource& random = builder.random;
    for (std::uint32_t circuit = 0; circuit < kCircuitsPerSite * count; ++circuit) {
      // The ring enters a site by one of its PEs, and leaves by the other.
      const bool ring = circuit < count;
      const std::uint32_t one = ring ? circuit : random.below(count);
      const std::uint32_t other = ring ? (one + 1) % count : random.below_except(count, one);
      const std::uint32_t homes = ring ? 2 : random.below(4);
      builder.connect(recipe.link_kind, sites[one][homes % 2], sites[other][homes / 2], 100);
    }
  }
  return std::move(builder.network);
}

Network l3vpn(const Provider& provider, const Recipe& recipe) {
  constexpr std::size_t kPesPerCustomer = 6;
  ProviderBuilder builder(provider, recipe);
  const std::size_t all = builder.network.pe_names.size();
  while (const std::uint32_t sites = builder.next_customer()) {
    std::vector<Member> pes;
    while (pes.size() < std::min(all, kPesPerCustomer)) {
      const PeId pe{builder.random.up_to(static_cast<std::uint16_t>(all))};
      if (std::ranges::count(pes, pe, &Member::pe) != 0) continue;
      const Member pe_router{.router = builder.add_router(pe), .pe = pe};
      // RFC 4577 §4.2.7.3: a sham link is unnumbered.
      for (const Member& other : pes) builder.connect(LinkKind::unnumbered, other, pe_router, 10);
      pes.push_back(pe_router);
    }
    for (std::uint32_t site = 0; site < sites; ++site) {
      const Member ce{.router = builder.add_router()};
      const auto [first, second] = builder.homes_among(pes.size());
      builder.connect(recipe.link_kind, pes[first], ce, 100);
      if (second != first) builder.connect(recipe.link_kind, pes[second], ce, 100);
    }
  }
  return std::move(builder.network);
}

}  // namespace weir::testbed
