#include "engine/ranking.hpp"

#include <tbb/info.h>
#include <tbb/task_arena.h>

#include <future>

#include "analysis/whatif/failure_counter.hpp"
#include "engine/domain_copies.hpp"

namespace weir {
namespace {

/// How many roots to try at once, so that one copy's routing tables hold about a million routes.
std::size_t roots_per_round(const spf::Domain& domain) {
  return std::max<std::size_t>(1, (1 << 20) / (domain.prefixes().size() + 1));
}

/// Calls visit(roots) for the roots of each domain.
void for_each_domain(std::span<const Root> roots, const std::function<void(std::span<const Root>)>& visit) {
  while (!roots.empty()) {
    const std::span<const Root> of_domain = first_of_one_domain(roots, roots.size());
    visit(of_domain);
    roots = roots.subspan(of_domain.size());
  }
}

/// Finds the harm of one domain's failures. Most are counted (failure_counter.hpp), and the rest are tried.
class DomainRanker {
 public:
  DomainRanker(const spf::Domain& domain, Metrics view, std::span<const spf::Failure> failures,
               const RankingOptions& options, std::function<void(double)> progress)
      : domain_(domain), view_(view), failures_(failures), options_(options), progress_(std::move(progress)) {}

  std::vector<spf::Harm> run(std::span<const RouterId> roots) {
    harms_.resize(failures_.size());
    std::optional<spf::FailurePlan> plan;
    if (!failures_.empty() && failures_.front().group.empty() && can_count_failures(domain_, view_))
      plan.emplace(domain_, view_, failures_);
    std::vector<std::size_t> to_try;
    for (spf::FailurePlan::Index at = 0; at < failures_.size(); ++at) {
      if (!plan || plan->needs_trial(at)) to_try.push_back(at);
    }
    // Counting every failure for a root takes about as long as trying one in thirty.
    const double counting_work = plan ? static_cast<double>(failures_.size()) / 30 : 0;
    counting_share_ = counting_work / std::max(1.0, counting_work + static_cast<double>(to_try.size()));
    if (to_try.size() != failures_.size()) count(*plan, roots);
    if (!to_try.empty()) try_each(to_try, roots);
    return std::move(harms_);
  }

 private:
  void count(const spf::FailurePlan& plan, std::span<const RouterId> roots) {
    // A full set of lanes at a time, unless that would leave a thread idle.
    const std::size_t roots_at_once = std::clamp<std::size_t>(roots.size() / options_.threads, 1, 64);
    std::vector<std::optional<spf::FailureCounter>> counters(options_.threads);
    std::atomic<std::size_t> roots_done = 0;
    share_out((roots.size() + roots_at_once - 1) / roots_at_once, [&](std::size_t thread, std::size_t part) {
      const std::span<const RouterId> rest = roots.subspan(part * roots_at_once);
      if (!counters[thread]) counters[thread].emplace(plan);
      counters[thread]->add_roots(rest.first(std::min(rest.size(), roots_at_once)), [&] {
        report(thread, counting_share_ * static_cast<double>(++roots_done) / static_cast<double>(roots.size()));
      });
    });
    for (spf::FailurePlan::Index at = 0; at < failures_.size(); ++at) {
      if (plan.needs_trial(at)) continue;
      harms_[at].cut_off = plan.cut_off(at);
      for (const auto& counter : counters) harms_[at] += counter ? counter->harms()[at] : spf::Harm();
    }
  }

  /// A trial edits the graph in place, so each thread has a copy of the domain, with its own tables.
  void try_each(std::span<const std::size_t> to_try, std::span<const RouterId> roots) {
    std::vector<std::optional<spf::FailureTrials>> trials(options_.threads);
    share_out(to_try.size(), [&](std::size_t thread, std::size_t at) {
      if (!trials[thread]) trials[thread].emplace(domain_, view_);
      harms_[to_try[at]].cut_off = trials[thread]->count_cut_off(failures_[to_try[at]]);
      report(thread, counting_share_);
    });
    for (std::size_t first = 0; first < roots.size(); first += roots_per_round(domain_)) {
      const auto round = roots.subspan(first, std::min(roots.size() - first, roots_per_round(domain_)));
      std::vector<std::uint8_t> has_roots(options_.threads);
      share_out(to_try.size(), [&](std::size_t thread, std::size_t at) {
        if (!trials[thread]) trials[thread].emplace(domain_, view_);
        if (std::exchange(has_roots[thread], 1) == 0) trials[thread]->set_roots(round);
        trials[thread]->add_route_changes(failures_[to_try[at]], harms_[to_try[at]]);
        const auto tried = static_cast<double>(first * to_try.size() + at * round.size());
        report(thread,
               counting_share_ + (1 - counting_share_) * tried / static_cast<double>(roots.size() * to_try.size()));
      });
    }
  }

  void report(std::size_t thread, double done) const { thread == 0 ? progress_(done) : options_.check_for_cancel(); }

  /// Calls work(thread, part) for each part, in whichever thread is free. The threads are not TBB's, which a service's
  /// batches must never have to wait for. Each gets an arena of one thread, in which its nested parallel loops run
  /// serially.
  void share_out(std::size_t parts, const std::function<void(std::size_t, std::size_t)>& work) const {
    std::atomic<std::size_t> next = 0;
    const auto take_parts = [&](std::size_t thread) {
      try {
        tbb::task_arena(1).execute([&] {
          for (std::size_t part = 0; (part = next++) < parts;) work(thread, part);
        });
      } catch (...) {
        next = parts;
        throw;
      }
    };
    std::vector<std::future<void>> others;
    for (std::size_t thread = 1; thread < std::min<std::size_t>(options_.threads, parts); ++thread)
      others.push_back(std::async(std::launch::async, take_parts, thread));
    take_parts(0);
    for (std::future<void>& other : others) other.get();
  }

  const spf::Domain& domain_;
  Metrics view_;
  std::span<const spf::Failure> failures_;
  const RankingOptions& options_;
  std::function<void(double)> progress_;
  double counting_share_ = 0;
  std::vector<spf::Harm> harms_;
};

void rank_in(const spf::Domain& domain, std::span<const Root> roots, std::span<const RouterId> gone_routers,
             const RankingOptions& options, const std::function<void(double)>& progress,
             std::vector<RankedFailure>& ranked) {
  const DomainId id = roots.front().domain;
  std::vector<RouterId> routers;
  for (const Root& root : roots) {
    if (!std::ranges::binary_search(gone_routers, root.router)) routers.push_back(root.router);
  }
  std::vector<spf::Failure> failures = options.failures(domain, id);
  const std::vector<spf::Harm> harms =
      DomainRanker(domain, roots.front().metrics, failures, options, progress).run(routers);
  for (std::size_t at = 0; at < failures.size(); ++at) {
    spf::Failure& failure = failures[at];
    const LinkName link =
        failure.is_link() ? name_of(domain.area(failure.links[0].area), failure.links[0]) : LinkName();
    ranked.push_back(
        {id, link, failure.router.value_or(RouterId{}), std::move(failure.group), failure.links.size(), harms[at]});
  }
}

}  // namespace

unsigned reserve_ranking(const EngineView& view, std::span<const Root> roots, unsigned threads) {
  // A label, a route, and room for the route's changes. A thread that counts instead takes no more than this.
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

std::vector<RankedFailure> rank_failures(const EngineView& view, std::span<const Root> roots,
                                         const RankingOptions& options) {
  std::vector<RankedFailure> ranked;
  double roots_done = 0;
  for_each_domain(roots, [&](std::span<const Root> of_domain) {
    const auto count = static_cast<double>(of_domain.size());
    const auto progress = [&](double done) {
      options.progress((roots_done + done * count) / static_cast<double>(roots.size()));
    };
    const DomainId id = of_domain.front().domain;
    view.read_domain(id, [&](const spf::Domain& domain) {
      const spf::Proposal proposal = options.supposed ? options.supposed(domain, id) : spf::Proposal();
      if (proposal.empty()) return rank_in(domain, of_domain, {}, options, progress, ranked);
      const spf::ProposalEdits edits = edits_of(domain, proposal, spf::Stage::pulled);
      spf::Sandbox(domain).follow(edits.alteration,
                                  {Metrics::advertised, of_domain.front().metrics, edits.gone_routers},
                                  [&](const spf::Domain& altered, const spf::Alteration& /*all_edits*/) {
                                    rank_in(altered, of_domain, edits.gone_routers, options, progress, ranked);
                                  });
    });
    roots_done += count;
  });
  std::ranges::sort(ranked, [](const RankedFailure& one, const RankedFailure& other) {
    const auto worse = [](const spf::Harm& harm) {
      return std::tuple(~harm.cut_off, ~harm.routes_lost, ~harm.routes_moved);
    };
    return std::tuple_cat(worse(one.harm), std::tie(one.domain, one.link, one.router, one.group)) <
           std::tuple_cat(worse(other.harm), std::tie(other.domain, other.link, other.router, other.group));
  });
  return ranked;
}

}  // namespace weir
