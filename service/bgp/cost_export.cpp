#include "service/bgp/cost_export.hpp"

#include <fmt/core.h>

#include "base/log.hpp"
#include "bgp/costs.hpp"

namespace weir::service {

CostExport::CostExport(const bgp::Config& config, Engine& engine, const BgpSources& sources, Wakeup& peers_wakeup)
    : config_(config),
      reflection_(config.reflection),
      engine_(engine),
      sources_(sources),
      rib_(config, "the client groups' costs", peers_wakeup),
      announced_(reflection_.groups.size()),
      subscription_(engine.subscribe([this](const Update& /*update*/) { rib_.wake_writer(); })) {}

CostExport::~CostExport() { engine_.unsubscribe(subscription_); }

void CostExport::run(const std::atomic<bool>& stopping) {
  // Nothing announces a loss of synchronisation, so it is polled.
  constexpr std::chrono::milliseconds kPoll{100};
  for (bool was_synchronised = false; !stopping; rib_.wait(kPoll)) {
    const bool synchronised = sources_.synchronised();
    if (std::exchange(was_synchronised, synchronised) && !synchronised)
      log_warning(
          "the client groups' costs are withdrawn, and the reflectors use their own until weir is synchronised");
    update_all(synchronised);
    if (synchronised) rib_.admit_waiting_peers();
    rib_.offer(true);
  }
}

void CostExport::update_all(bool synchronised) {
  for (std::uint32_t group = 0; group < reflection_.groups.size(); ++group) {
    for (const Family family : {Family::ipv4, Family::ipv6}) {
      if (reflection_.has_next_hops(family)) update(group, family, synchronised);
    }
  }
  for (auto& entry : domains_) entry.second.version.reset();
}

CostExport::DomainView& CostExport::view_of(DomainId id) {
  DomainView& view = domains_[id];
  if (view.version) return view;
  view.version = engine_.published(id);
  if (!view.version) return view;
  const auto neighbors = sources_.full_neighbors ? sources_.full_neighbors(id) : std::vector<spf::FullNeighbor>();
  // Only a link or a router that comes or goes can cut a root off.
  if (view.shape == view.version->shape && view.full_neighbors == neighbors) return view;
  engine_.read_domain(id, [&](const spf::Domain& domain) {
    view.version = engine_.published(id);
    view.usable_roots = spf::usable_roots(domain, reflection_.groups, neighbors);
  });
  view.shape = view.version ? view.version->shape : UINT64_MAX;
  view.full_neighbors = neighbors;
  return view;
}

void CostExport::update(std::uint32_t group, Family family, bool synchronised) {
  const spf::ClientGroup& clients = reflection_.groups[group];
  std::optional<RouterId> root;
  std::shared_ptr<const spf::TableSnapshot> table;
  DomainView* view = nullptr;
  for (const Protocol protocol : synchronised ? spf::protocols_for(family) : std::span<const Protocol>()) {
    const DomainId id{clients.instance, protocol};
    view = &view_of(id);
    root = view->version ? active_root(clients, view->usable_roots) : std::nullopt;
    if (root) table = view->version->share_table_of({*root, id, Metrics::enforced});
    if (table) break;
  }
  Announced& last = announced(group, family);
  if (synchronised && (!last.has_logged_root || last.root != root)) {
    const std::string subject =
        fmt::format("the {} costs of the group {}", family == Family::ipv4 ? "IPv4" : "IPv6", clients.name);
    if (!root) {
      log_warning(subject + " are withdrawn: none of its roots is in the network");
    } else if (root != clients.roots.front() || last.has_logged_root) {
      log_info(fmt::format("{} are now those of {}", subject, to_string(*root)));
    }
    last.root = root;
    last.has_logged_root = true;
  }
  if (!table) {
    last.table.reset();
    return announce(group, family, nullptr, {});
  }
  if (std::exchange(last.table, table).lock() == table) return;

  if (view->prefix_index.lock() != table->prefixes()) {
    view->prefix_index = table->prefixes();
    std::vector<Prefix> prefixes = next_hops_in(*table->prefixes(), family, reflection_);
    spf::AddressMatches matches(*table->prefixes(), prefixes);
    view->next_hops = std::make_shared<const NextHops>(NextHops{std::move(prefixes), std::move(matches)});
  }
  std::vector<spf::AddressCost> routes(view->next_hops->prefixes.size());
  table->find_costs(view->next_hops->matches, routes);
  std::vector<std::optional<std::uint32_t>> costs(routes.size());
  std::ranges::transform(routes, costs.begin(), spf::reflected_cost);
  announce(group, family, view->next_hops, std::move(costs));
}

/// A route's place in the RIB is its place in the list of next hops. When that list shifts, a route that has only moved
/// ends up as it was, and so is not sent again.
void CostExport::announce(std::uint32_t group, Family family, std::shared_ptr<const NextHops> next_hops,
                          std::vector<std::optional<std::uint32_t>> costs) {
  Announced& last = announced(group, family);
  const auto community = bgp::community_of_group(config_.as, reflection_.groups[group].name);
  last.costs.resize(std::max(last.costs.size(), costs.size()));
  rib_.with_rib([&](bgp::Rib& rib) {
    for (std::uint32_t at = 0; at < last.costs.size(); ++at) {
      const std::optional<std::uint32_t> cost = at < costs.size() ? costs[at] : std::nullopt;
      if (cost == last.costs[at] && (!cost || next_hops->prefixes[at] == last.next_hops->prefixes[at])) continue;
      if (cost) {
        rib.replace({group, raw(family), at},
                    std::array{bgp::cost_route(group + 1, community, next_hops->prefixes[at], *cost)});
      } else {
        rib.replace({group, raw(family), at}, {});
      }
    }
  });
  last.next_hops = std::move(next_hops);
  last.costs = std::move(costs);
}

}  // namespace weir::service
