#include "analysis/drain/detours.hpp"

#include <tbb/parallel_for.h>

#include <map>

#include "analysis/drain/detour_search.hpp"
#include "analysis/drain/landmarks.hpp"
#include "analysis/drain/short_walks.hpp"
#include "base/stagger.hpp"

namespace weir::spf {
namespace {

/// The arcs that a query's own search may scan before it waits for a shared one.
constexpr std::size_t kSearchBudget = 1024;
/// How many open queries make a shared search, or landmarks, worth their cost.
constexpr std::size_t kWorthSharing = 16;

class Solver {
 public:
  Solver(const Graph& graph, Metrics view, std::span<const DetourQuery> queries, std::unique_ptr<Landmarks>& landmarks)
      : graph_(graph), view_(view), queries_(queries), results_(queries.size()), landmarks_(landmarks) {}

  std::vector<Detour> solve() {
    if (landmarks_ && view_ == Metrics::advertised) {
      judge_each([&](const DetourQuery& query) { return landmarks_->judge_as_advertised(query); });
    }
    std::size_t high = 0;
    for (std::size_t at = 0; at < queries_.size(); ++at) {
      high += results_[at] == Detour::undecided && queries_[at].is_high() ? 1 : 0;
    }
    const bool landmarks_first = high * kSearchBudget > graph_.arc_count();
    if (landmarks_first) use_landmarks();
    in_parallel(queries_.size(), 1024, [&](std::size_t first, std::size_t last) {
      walk(first, last);
      search_locally(first, last);
    });
    if (!landmarks_first && open_queries().size() >= kWorthSharing) use_landmarks();
    search_from_shared_ends();
    return std::move(results_);
  }

 private:
  template <typename Work>
  static void in_parallel(std::size_t count, std::size_t grain, Work work) {
    tbb::parallel_for(tbb::blocked_range<std::size_t>(0, count, grain),
                      [&](const auto& range) { work(range.begin(), range.end()); });
  }

  std::vector<std::size_t> open_queries() const {
    std::vector<std::size_t> open;
    for (std::size_t at = 0; at < results_.size(); ++at) {
      if (results_[at] == Detour::undecided) open.push_back(at);
    }
    return open;
  }

  void use_landmarks() {
    landmarks_ = std::make_unique<Landmarks>(graph_, view_);
    judge_each([&](const DetourQuery& query) { return landmarks_->judge(query); });
  }

  template <typename Judge>
  void judge_each(Judge judge) {
    in_parallel(queries_.size(), 1024, [&](std::size_t first, std::size_t last) {
      stagger_indices(
          last - first, [&](std::size_t at) { landmarks_->prefetch(queries_[first + at]); },
          [&](std::size_t at) {
            Detour& result = results_[first + at];
            if (result == Detour::undecided) result = judge(queries_[first + at]);
          });
    });
  }

  void walk(std::size_t first, std::size_t last) {
    ShortWalks walks(graph_, view_);
    for (; first < last; first += ShortWalks::kMostQueries) {
      const std::size_t count = std::min(ShortWalks::kMostQueries, last - first);
      if (!walks.decide(queries_.subspan(first, count), std::span(results_).subspan(first, count))) return;
    }
  }

  /// Many searches go in step, so that their cache misses overlap.
  void search_locally(std::size_t next, std::size_t last) {
    constexpr std::size_t kAtOnce = 32;
    struct Running {
      DetourSearch* search;
      std::size_t query;
    };
    std::vector<DetourSearch> searches(std::min(kAtOnce, last - next), DetourSearch(graph_, view_));
    const auto start_next = [&](Running& own) {
      for (; next < last; ++next) {
        if (results_[next] != Detour::undecided) continue;
        own.search->start(queries_[next], kSearchBudget);
        if (!own.search->result()) {
          own.query = next++;
          return true;
        }
        results_[next] = *own.search->result();
      }
      return false;
    };
    std::vector<Running> running;
    for (DetourSearch& search : searches) {
      if (Running own{&search}; start_next(own)) running.push_back(own);
    }
    std::array<VertexId, kAtOnce> vertices{};
    while (!running.empty()) {
      const auto due = std::span(vertices).first(running.size());
      std::ranges::transform(running, due.begin(), [](const Running& own) { return own.search->next(); });
      for (const VertexId vertex : due) graph_.prefetch_extent(vertex);
      stagger_indices(
          due.size(), [&](std::size_t at) { prefetch_span(graph_.arcs(due[at])); },
          [&](std::size_t at) { running[at].search->step(); });
      for (std::size_t at = running.size(); at-- > 0;) {
        Running& own = running[at];
        if (!own.search->result()) continue;
        results_[own.query] = *own.search->result();
        if (start_next(own)) continue;
        own = running.back();
        running.pop_back();
      }
    }
  }

  void search_from_shared_ends() {
    const std::vector<std::size_t> open = open_queries();
    // An end is a vertex, and whether paths arrive there.
    using End = std::pair<VertexId, bool>;
    std::map<End, std::size_t> popularity;
    for (const std::size_t at : open) {
      ++popularity[{queries_[at].from, false}];
      ++popularity[{queries_[at].to, true}];
    }
    std::map<End, std::vector<std::size_t>> by_end;
    for (const std::size_t at : open) {
      const End from{queries_[at].from, false};
      const End to{queries_[at].to, true};
      by_end[popularity[from] >= popularity[to] ? from : to].push_back(at);
    }
    const std::vector<std::pair<End, std::vector<std::size_t>>> groups(by_end.begin(), by_end.end());
    in_parallel(groups.size(), 1, [&](std::size_t first, std::size_t last) {
      DetourSearch search(graph_, view_);
      for (const auto& [end, members] : std::span(groups).subspan(first, last - first)) {
        solve_group(search, end.first, end.second, members);
      }
    });
  }

  void solve_group(DetourSearch& search, VertexId end, bool backwards, std::span<const std::size_t> members) {
    if (members.size() < kWorthSharing) {
      for (const std::size_t at : members) results_[at] = search.run(queries_[at]);
      return;
    }
    std::uint32_t limit = 0;
    for (const std::size_t at : members) limit = std::max(limit, queries_[at].limit);
    search.explore(end, backwards, limit);
    for (const std::size_t at : members) {
      const DetourQuery& query = queries_[at];
      const bool found = search.distance(backwards ? query.from : query.to, backwards) < query.limit;
      results_[at] = found ? Detour::exists : Detour::none;
    }
  }

  const Graph& graph_;
  Metrics view_;
  std::span<const DetourQuery> queries_;
  std::vector<Detour> results_;
  std::unique_ptr<Landmarks>& landmarks_;
};

}  // namespace

DetourFinder::DetourFinder(const Graph& graph) : graph_(graph) {}
DetourFinder::~DetourFinder() = default;

std::vector<Detour> DetourFinder::find(Metrics view, std::span<const DetourQuery> queries) {
  return Solver(graph_, view, queries, landmarks_).solve();
}

}  // namespace weir::spf
