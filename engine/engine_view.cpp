#include "engine/engine_view.hpp"

#include <tbb/parallel_sort.h>

#include <deque>

#include "analysis/drain/drains.hpp"
#include "analysis/inspect/gaps.hpp"
#include "analysis/inspect/link_listing.hpp"
#include "engine/judged_drains.hpp"
#include "engine/parts.hpp"
#include "spf/routes/table_group.hpp"

namespace weir {
namespace {

/// Computes the table of a root that is not watched, and calls `read` with it.
void read_new_table(const EngineView& view, const Root& root,
                    const std::function<void(const spf::RoutingTable&)>& read) {
  view.read_domain(root.domain, [&](const spf::Domain& domain) {
    spf::RoutingTable table(domain, root.router, root.metrics);
    table.update(false);
    read(table);
  });
}

using Snapshots = std::vector<std::shared_ptr<const spf::TableSnapshot>>;

/// Computes the tables of as many of the first roots as fit in about 128 MB.
Snapshots compute_first_tables(const spf::Domain& domain, std::span<const Root> roots) {
  constexpr std::size_t kItemsInAGroup = 1 << 25, kMostRoots = 256;
  std::size_t items = domain.prefixes().size() + 1;
  for (const auto& area : domain.areas()) items += area->graph().size();
  std::deque<spf::RoutingTable> tables;
  std::vector<spf::RoutingTable*> group;
  for (const Root& root : first_of_one_domain(roots, std::clamp<std::size_t>(kItemsInAGroup / items, 2, kMostRoots))) {
    group.push_back(&tables.emplace_back(domain, root.router, root.metrics));
    if (roots.size() > 2) group.back()->keep_packed();
  }
  spf::update_tables(domain, group, false);
  const auto prefixes = std::make_shared<const spf::PrefixIndex>(domain.prefixes());
  Snapshots snapshots;
  for (spf::RoutingTable& table : tables) snapshots.push_back(table.snapshot(prefixes));
  return snapshots;
}

void for_each_record_of(engine::Parts& parts, DomainId id, const spf::Flushes::Visit& visit) {
  lsdb::Session session(parts.store);
  parts.pipeline.for_each_record(id, lsdb::Access(session), visit);
}

}  // namespace

std::span<const Root> first_of_one_domain(std::span<const Root> roots, std::size_t most) {
  roots = roots.first(std::min(most, roots.size()));
  return {roots.begin(), std::ranges::find_if(roots, [&](const Root& root) {
            return root.domain != roots.front().domain || root.metrics != roots.front().metrics;
          })};
}

std::shared_ptr<const DomainVersion> EngineView::version_of(DomainId id) const {
  const auto listed = parts().pipeline.version();
  const engine::DomainState* state = listed->domains->find(id);
  return state != nullptr ? state->published.load() : nullptr;
}

std::vector<Route> EngineView::routes(const Root& root) const {
  std::vector<Route> listed;
  const auto version = version_of(root.domain);
  if (!version) return listed;
  if (const spf::TableSnapshot* watched = version->table_of(root)) {
    execute([&] { listed = watched->routes(); });
  } else {
    read_new_table(*this, root, [&](const spf::RoutingTable& table) { listed = table.routes(); });
  }
  return listed;
}

std::optional<Route> EngineView::longest_match(const Root& root, const Address& address) const {
  const auto version = version_of(root.domain);
  if (!version) return std::nullopt;
  if (const spf::TableSnapshot* watched = version->table_of(root)) return watched->longest_match(address);
  std::optional<Route> match;
  read_new_table(*this, root, [&](const spf::RoutingTable& table) { match = table.longest_match(address); });
  return match;
}

std::vector<spf::AddressCost> EngineView::costs(std::span<const Root> roots, std::span<const Address> addresses) const {
  std::vector<spf::AddressCost> found(roots.size() * addresses.size());
  const auto version = found.empty() ? nullptr : version_of(roots.front().domain);
  if (!version) return found;
  if (std::ranges::all_of(roots, [&](const Root& root) { return version->table_of(root) != nullptr; })) {
    const spf::AddressMatches matches(*version->table_of(roots.front())->prefixes(), spf::host_prefixes(addresses));
    for (std::size_t at = 0; at < roots.size(); ++at)
      version->table_of(roots[at])->find_costs(matches, std::span(found).subspan(at * addresses.size()));
    return found;
  }
  std::vector<RouterId> routers;
  for (const Root& root : roots) routers.push_back(root.router);
  read_domain(roots.front().domain, [&](const spf::Domain& domain) {
    spf::find_address_costs(domain, roots.front().metrics, routers, spf::host_prefixes(addresses), found);
  });
  return found;
}

void EngineView::for_each_table(std::span<const Root> roots, const std::function<void(std::size_t)>& before_group,
                                const TableVisitor& visit) const {
  for (std::size_t done = 0; done < roots.size();) {
    before_group(done);
    const std::span<const Root> rest = roots.subspan(done);
    const auto version = version_of(rest.front().domain);
    Snapshots tables;
    if (version && version->table_of(rest.front()) == nullptr)
      read_domain(rest.front().domain, [&](const spf::Domain& domain) { tables = compute_first_tables(domain, rest); });
    if (tables.empty()) visit(roots[done++], routes(rest.front()));
    for (auto& table : tables) {
      std::vector<Route> listed;
      execute([&] { listed = std::exchange(table, nullptr)->routes(); });
      visit(roots[done++], listed);
    }
  }
}

std::vector<Drain> EngineView::drains(DomainId id) const {
  std::vector<Drain> states;
  read_domain(id, [&](const spf::Domain& domain) {
    states = spf::drains(domain);
    mark_far_side(domain, {}, states);
  });
  return states;
}

std::shared_ptr<const JudgedDrains> EngineView::published_drains(
    DomainId id, std::span<const spf::FullNeighbor> full_neighbors) const {
  const auto version = version_of(id);
  auto judged = version ? version->drains.load() : nullptr;
  return judged && std::ranges::equal(judged->full_neighbors, full_neighbors) ? judged : nullptr;
}

std::vector<LinkStatus> EngineView::links(DomainId id, Metrics metrics) const {
  std::vector<LinkStatus> listed;
  read_domain(id, [&](const spf::Domain& domain) { listed = spf::links(domain, metrics); });
  return listed;
}

std::shared_ptr<const HostNamesByDomain> EngineView::host_names(std::optional<InstanceId> instance) const {
  return parts().pipeline.publisher().host_names(engine::DomainRange::of(instance));
}

std::vector<DomainId> EngineView::domains(std::optional<InstanceId> instance) const {
  return parts().pipeline.version()->domains->ids(engine::DomainRange::of(instance));
}

std::vector<RouterId> EngineView::routers(DomainId id) const {
  std::vector<RouterId> listed;
  read_domain_briefly(id, [&](const spf::Domain& domain) { listed = domain.routers(); });
  return listed;
}

bool EngineView::has_routers(DomainId id) const {
  const auto version = version_of(id);
  return version && version->has_routers;
}

bool EngineView::has_router(DomainId id, RouterId router) const {
  const auto version = version_of(id);
  if (!version) return false;
  if (const spf::TableSnapshot* watched = version->any_table_of(router, id)) return watched->has_root();
  bool found = false;
  read_domain_briefly(id, [&](const spf::Domain& domain) { found = domain.has_router(router); });
  return found;
}

std::vector<RouterId> EngineView::find_roots(DomainId id, std::span<const RouterId> routers, Metrics metrics) const {
  std::vector<RouterId> found;
  const auto version = version_of(id);
  if (!version) return found;
  const auto table_of = [&](RouterId router) { return version->table_of({router, id, metrics}); };
  const auto is_watched = [&](RouterId router) { return table_of(router) != nullptr; };
  const auto find_in = [&](const spf::Domain& domain) {
    found.clear();
    std::ranges::copy_if(routers, std::back_inserter(found),
                         [&](RouterId router) { return domain.has_router(router); });
  };
  if (!std::ranges::all_of(routers, is_watched)) read_domain_briefly(id, find_in);
  if (!std::ranges::all_of(found, is_watched)) {
    // The table of a root that is not watched takes an SPF run, and then all the roots come from the same graph.
    read_domain(id, find_in);
    return found;
  }
  found.clear();
  std::ranges::copy_if(routers, std::back_inserter(found),
                       [&](RouterId router) { return is_watched(router) && table_of(router)->has_root(); });
  return found;
}

void EngineView::for_each_lsa(const std::function<void(const StoredLsa&)>& visit,
                              std::optional<InstanceId> instance) const {
  const Timestamp now = parts().ingest.clock();
  lsdb::Session session(parts().store);
  const lsdb::Access access(session);
  std::vector<StoredLsa> lsas;
  const auto add = [&](const lsdb::Record& record) {
    if (record.age(now) < tlv::kMaxAge) lsas.push_back({record.key(), record.lsa(), record.age(now)});
  };
  if (instance) {
    for (const DomainId id : domains(instance)) parts().pipeline.for_each_record(id, access, add);
  } else {
    access.for_each(add);
  }
  // Within a domain, each area's LSAs come together, and the LSAs of AS scope come last.
  const auto order = [](const lsdb::Key& key) {
    return std::tuple(key.domain(), key.scope() == tlv::Scope::as, key.area, key.type, key.id, key.router, key.link);
  };
  tbb::parallel_sort(lsas,
                     [&](const StoredLsa& one, const StoredLsa& other) { return order(one.key) < order(other.key); });
  constexpr std::size_t kPrefetchDistance = 16;
  for (std::size_t at = 0; at < lsas.size(); ++at) {
    if (at + kPrefetchDistance < lsas.size()) prefetch_line(lsas[at + kPrefetchDistance].lsa.bytes.data());
    visit(lsas[at]);
  }
}

std::vector<std::string> EngineView::gaps(DomainId id) const {
  std::vector<std::string> found;
  const auto version = version_of(id);
  if (version && version->has_no_gaps) return found;
  read_domain_briefly(id, [&](const spf::Domain& domain) {
    // A flushed LSA can leave the store without a new version, so a verdict that rests on one is not kept.
    bool rests_on_flushes = false;
    const spf::Flushes noted_flushes([&](const spf::Flushes::Visit& visit) {
      rests_on_flushes = true;
      for_each_record_of(parts(), id, visit);
    });
    found = spf::database_gaps(domain, noted_flushes, cure_for_gaps());
    if (version && version == EngineView::version_of(id)) version->has_no_gaps = found.empty() && !rests_on_flushes;
  });
  return found;
}

std::optional<std::string> EngineView::gap(DomainId id, RouterId router) const {
  std::optional<std::string> found;
  read_domain_briefly(id, [&](const spf::Domain& domain) {
    found = domain.has_router(router) ? spf::root_gap(domain, router)
                                      : spf::why_not_a_root(domain, router, flushes(id), cure_for_gaps());
  });
  return found;
}

std::optional<std::set<RouterId>> EngineView::beyond_partition(
    DomainId id, std::span<const RouterId> routers, std::span<const spf::FullNeighbor> full_neighbors) const {
  std::set<RouterId> far;
  read_domain_briefly(id, [&](const spf::Domain& domain) { far = on_far_side(domain, routers, full_neighbors); });
  return far;
}

std::vector<spf::Restart> EngineView::restarts(DomainId id) const {
  std::vector<spf::Restart> found;
  read_domain_briefly(id, [&](const spf::Domain& domain) { found = domain.restarts().in_progress(clock()); });
  return found;
}

spf::Flushes EngineView::flushes(DomainId id) const {
  return spf::Flushes([&all = parts(), id](const spf::Flushes::Visit& visit) { for_each_record_of(all, id, visit); });
}

std::string_view EngineView::cure_for_gaps() const { return parts().cure_for_gaps; }
Timestamp EngineView::clock() const { return parts().ingest.clock(); }

}  // namespace weir
