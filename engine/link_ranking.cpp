#include "engine/link_ranking.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include "analysis/whatif/what_if.hpp"
#include "engine/lsa_copies.hpp"

namespace weir {
namespace {

using spf::Cable;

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
  DomainRanker(std::span<const lsdb::Change> lsas, const RoutingOptions& routing, tbb::task_arena& arena)
      : domain_(lsas.front().domain), arena_(arena), copies_(arena.max_concurrency()) {
    on_each_copy([&](std::size_t copy) {
      copies_[copy] = std::make_unique<spf::Domain>(domain_.protocol, routing);
      copies_[copy]->apply(lsas);
    });
    // The same LSAs give the same vertex numbers, so one list of links serves every copy.
    cables_ = live_cables(*copies_.front());
    impacts.resize(cables_.size(), {domain_});
  }

  /// Returns how many roots to handle at once, so that one copy's routing tables hold about a million routes.
  std::size_t roots_per_round() const {
    return std::max<std::size_t>(1, (1 << 20) / (copies_.front()->prefixes().size() + 1));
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
          if (copy == 0) progress(static_cast<double>(at) / static_cast<double>(cables_.size()));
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
  /// Runs work(copy) for all copies in parallel. That already keeps every core busy, so each call gets an arena of one
  /// thread, in which its nested parallel loops run serially.
  void on_each_copy(const std::function<void(std::size_t)>& work) {
    const auto run_single_threaded = [&](std::size_t copy) { tbb::task_arena(1).execute([&] { work(copy); }); };
    arena_.execute([&] { tbb::parallel_for(std::size_t{0}, copies_.size(), run_single_threaded); });
  }

  DomainId domain_;
  tbb::task_arena& arena_;
  std::vector<std::unique_ptr<spf::Domain>> copies_;
  std::vector<Cable> cables_;
  /// The count of routers that are cut off does not depend on the roots, so only the first round works it out.
  bool has_verdicts_ = false;
};

}  // namespace

std::vector<LinkImpact> rank_links(const Engine& engine, std::span<const Root> roots, const RankingOptions& options) {
  std::set<DomainId> domains;
  for (const Root& root : roots) domains.insert(root.domain);
  const LsaCopies copies(engine, domains);
  tbb::task_arena arena(options.threads != 0 ? static_cast<int>(options.threads) : tbb::task_arena::automatic);
  std::vector<LinkImpact> impacts;
  std::size_t done = 0;
  for (const DomainId domain : domains) {
    const std::span<const lsdb::Change> lsas = copies.of(domain);
    std::size_t end = done;
    while (end < roots.size() && roots[end].domain == domain) ++end;
    if (!lsas.empty()) {
      DomainRanker ranker(lsas, options.routing, arena);
      for (std::size_t count = 0; done < end; done += count) {
        count = std::min(ranker.roots_per_round(), end - done);
        ranker.add_roots(roots.subspan(done, count), [&](double fraction) {
          options.progress((static_cast<double>(done) + fraction * static_cast<double>(count)) /
                           static_cast<double>(roots.size()));
        });
      }
      impacts.insert(impacts.end(), ranker.impacts.begin(), ranker.impacts.end());
    }
    done = end;
  }
  std::ranges::sort(impacts, [](const LinkImpact& one, const LinkImpact& other) {
    return std::tie(other.cut_off, other.routes_lost, other.routes_moved, one.domain, one.link) <
           std::tie(one.cut_off, one.routes_lost, one.routes_moved, other.domain, other.link);
  });
  return impacts;
}

}  // namespace weir
