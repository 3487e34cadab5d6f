#include "engine/link_ranking.hpp"

#include <tbb/info.h>
#include <tbb/task_arena.h>

#include <future>

#include "analysis/whatif/what_if.hpp"
#include "engine/domain_copies.hpp"

namespace weir {
namespace {

using spf::Cable;

/// How many roots to handle at once, so that one copy's routing tables hold about a million routes.
std::size_t roots_per_round(const spf::Domain& domain) {
  return std::max<std::size_t>(1, (1 << 20) / (domain.prefixes().size() + 1));
}

/// Calls visit(roots) for the roots of each domain.
void for_each_domain(std::span<const Root> roots, const std::function<void(std::span<const Root>)>& visit) {
  while (!roots.empty()) {
    const auto end = std::ranges::find_if(roots, [&](const Root& root) { return root.domain != roots.front().domain; });
    visit({roots.begin(), end});
    roots = {end, roots.end()};
  }
}

/// Lists each working link once: a LAN attachment from its router, and any other link from the end with the lower
/// router ID. A link that is already down cannot fail.
std::vector<Cable> live_cables(const spf::Domain& domain) {
  std::vector<Cable> cables;
  for (const auto& area : domain.areas()) {
    const spf::Graph& graph = area->graph();
    for (std::uint32_t number = 0; number < graph.size(); ++number) {
      const spf::VertexId router{number};
      if (!area->is_router(router)) continue;
      for (const Cable& cable : cables_of(*area, router)) {
        const bool is_first_end = graph.extent(cable.far).network || graph.key(router).id < graph.key(cable.far).id;
        if (cable.router == router && is_first_end && graph.arc(cable.arc(graph)).live) cables.push_back(cable);
      }
    }
  }
  return cables;
}

/// Fails one link, and adds what that does at the current roots to `impact`.
void add_impact(spf::WhatIf& what_if, const Cable& cable, bool with_verdict, LinkImpact& impact) {
  using Depth = spf::WhatIf::Depth;
  const spf::WhatIfResult result =
      what_if.run({.links = {{cable, LinkAction::fail}}}, with_verdict ? Depth::verdicts : Depth::losses);
  impact.link = result.verdicts.front().drain.link;
  impact.cut_off += result.verdicts.front().cut_off;
  for (const auto& root : result.roots) {
    for (const RouteDelta& delta : root.changes) {
      if (!std::ranges::binary_search(result.subnets, delta.prefix()))
        ++(delta.after ? impact.routes_moved : impact.routes_lost);
    }
  }
}

/// Fails every link of one domain. A what-if edits the graph in place, so each thread has a copy of the domain, and
/// takes the next untried link from a shared counter.
class DomainRanker {
 public:
  DomainRanker(DomainId id, const spf::Domain& original, const RankingOptions& options)
      : options_(options), cables_(live_cables(original)), copies_(options.threads) {
    // The copies have the original's vertex numbers, so one list of links serves them all.
    on_each_copy([&](std::size_t copy) { copies_[copy] = std::make_unique<spf::Domain>(original); });
    impacts.resize(cables_.size(), {id});
  }

  /// Fails each link in turn, and adds the effect on these roots' routes to `impacts`.
  void add_roots(std::span<const Root> roots, const std::function<void(double)>& progress) {
    std::vector<RouterId> routers;
    for (const Root& root : roots) routers.push_back(root.router);
    std::atomic<std::size_t> next = 0;
    on_each_copy([&](std::size_t copy) {
      try {
        spf::WhatIf what_if(*copies_[copy], {});
        what_if.set_roots(routers, roots.front().metrics);
        for (std::size_t at = 0; (at = next++) < cables_.size();) {
          add_impact(what_if, cables_[at], !has_verdicts_, impacts[at]);
          copy == 0 ? progress(static_cast<double>(at) / static_cast<double>(cables_.size()))
                    : options_.check_for_cancel();
        }
      } catch (...) {
        next = cables_.size();
        throw;
      }
    });
    has_verdicts_ = true;
  }

  std::vector<LinkImpact> impacts;

 private:
  /// Runs work(copy) for all copies in parallel. The threads are not TBB's, which a service's batches must never have
  /// to wait for. Each gets an arena of one thread, in which its nested parallel loops run serially.
  void on_each_copy(const std::function<void(std::size_t)>& work) {
    const auto run_single_threaded = [&](std::size_t copy) { tbb::task_arena(1).execute([&] { work(copy); }); };
    std::vector<std::future<void>> others;
    for (std::size_t copy = 1; copy < copies_.size(); ++copy)
      others.push_back(std::async(std::launch::async, run_single_threaded, copy));
    run_single_threaded(0);
    for (std::future<void>& other : others) other.get();
  }

  const RankingOptions& options_;
  std::vector<Cable> cables_;
  std::vector<std::unique_ptr<spf::Domain>> copies_;
  /// The count of routers that are cut off does not depend on the roots, so only the first round works it out.
  bool has_verdicts_ = false;
};

}  // namespace

unsigned reserve_ranking(const EngineView& view, std::span<const Root> roots, unsigned threads) {
  // A label, a route, and room for the route's changes.
  constexpr std::size_t kBytesForEachRoute = 64;
  std::size_t bytes = 0;
  for_each_domain(roots, [&](std::span<const Root> of_domain) {
    view.read_domain(of_domain.front().domain, [&](const spf::Domain& domain) {
      const std::size_t routes = std::min(of_domain.size(), roots_per_round(domain)) * domain.prefixes().size();
      bytes = std::max(bytes, engine::bytes_of_copy(domain) + kBytesForEachRoute * routes);
    });
  });
  return view.reserve_workers(threads != 0 ? threads : tbb::info::default_concurrency(), bytes);
}

std::vector<LinkImpact> rank_links(const EngineView& view, std::span<const Root> roots, const RankingOptions& options) {
  std::vector<LinkImpact> impacts;
  double roots_done = 0;
  for_each_domain(roots, [&](std::span<const Root> rest) {
    const DomainId id = rest.front().domain;
    view.read_domain(id, [&](const spf::Domain& domain) {
      DomainRanker ranker(id, domain, options);
      while (!rest.empty()) {
        const auto round = rest.first(std::min(rest.size(), roots_per_round(domain)));
        const auto count = static_cast<double>(round.size());
        ranker.add_roots(round, [&](double fraction) {
          options.progress((roots_done + fraction * count) / static_cast<double>(roots.size()));
        });
        roots_done += count;
        rest = rest.subspan(round.size());
      }
      impacts.insert(impacts.end(), ranker.impacts.begin(), ranker.impacts.end());
    });
  });
  std::ranges::sort(impacts, [](const LinkImpact& one, const LinkImpact& other) {
    return std::tie(other.cut_off, other.routes_lost, other.routes_moved, one.domain, one.link) <
           std::tie(one.cut_off, one.routes_lost, one.routes_moved, other.domain, other.link);
  });
  return impacts;
}

}  // namespace weir
