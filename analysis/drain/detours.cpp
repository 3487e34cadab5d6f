#include "analysis/drain/detours.hpp"

#include <tbb/parallel_for.h>

#include <map>

#include "analysis/drain/detour_search.hpp"
#include "analysis/drain/landmarks.hpp"
#include "analysis/drain/short_walks.hpp"
#include "base/stagger.hpp"

namespace weir::spf {
namespace {

/// The number of arcs that one query's search may scan before the query is deferred to a shared search.
constexpr std::size_t kSearchBudget = 1024;
/// The number of undecided queries that makes a shared search, or landmarks, worth the cost.
constexpr std::size_t kMinSharedQueries = 16;
/// What the walks of one high query gain from CheapestArcs pays for about this many of its rows.
constexpr std::size_t kVerticesForEachQuery = 12;

/// The work of one call of DetourFinder::find().
class DetourSolver {
 public:
  DetourSolver(const Graph& graph, Metrics view, std::span<const DetourQuery> queries,
               std::unique_ptr<Landmarks>& landmarks)
      : graph_(graph), view_(view), queries_(queries), results_(queries.size()), landmarks_(landmarks) {}

  std::vector<Detour> solve(const DetourFinder& finder) {
    if (landmarks_ && view_ == Metrics::advertised) {
      decide_each([&](const DetourQuery& query) { return landmarks_->decide_as_advertised(query); });
    }
    std::size_t high = 0;
    for (std::size_t at = 0; at < queries_.size(); ++at) {
      high += results_[at] == Detour::undecided && queries_[at].is_high() ? 1 : 0;
    }
    // Landmarks cost a scan of the whole graph. Build them first if the high queries' searches could cost more.
    walks_take_high_ = finder.prefers_walks(view_, high);
    const bool landmarks_first = !walks_take_high_ && high * kSearchBudget > graph_.arc_count();
    if (landmarks_first) use_landmarks();
    if (walks_take_high_ && high * kVerticesForEachQuery >= graph_.size()) rows_.emplace(graph_, view_);
    in_parallel(queries_.size(), 1024, [&](std::size_t first, std::size_t last) {
      try_short_walks(first, last);
      search_locally(first, last, kSearchBudget);
    });
    rows_.reset();
    if (!landmarks_first) search_further();
    if (!landmarks_first && undecided_queries().size() >= kMinSharedQueries) use_landmarks();
    search_from_shared_ends();
    return std::move(results_);
  }

 private:
  template <typename Work>
  static void in_parallel(std::size_t count, std::size_t grain, Work work) {
    tbb::parallel_for(tbb::blocked_range<std::size_t>(0, count, grain),
                      [&](const auto& range) { work(range.begin(), range.end()); });
  }

  std::vector<std::size_t> undecided_queries() const {
    std::vector<std::size_t> undecided;
    for (std::size_t at = 0; at < results_.size(); ++at) {
      if (results_[at] == Detour::undecided) undecided.push_back(at);
    }
    return undecided;
  }

  /// If few queries are left, longer searches may spare the landmarks. They share a budget of a part of their cost.
  void search_further() {
    const std::size_t left = undecided_queries().size();
    const std::size_t budget = left >= kMinSharedQueries ? graph_.arc_count() / 8 / left : 0;
    if (budget <= 2 * kSearchBudget) return;
    in_parallel(queries_.size(), 64, [&](std::size_t first, std::size_t last) { search_locally(first, last, budget); });
  }

  void use_landmarks() {
    landmarks_ = std::make_unique<Landmarks>(graph_, view_);
    decide_each([&](const DetourQuery& query) { return landmarks_->decide(query); });
  }

  /// Applies decide(query), which reads the landmarks, to each undecided query.
  template <typename Decide>
  void decide_each(Decide decide) {
    in_parallel(queries_.size(), 1024, [&](std::size_t first, std::size_t last) {
      stagger_indices(
          last - first, [&](std::size_t at) { landmarks_->prefetch(queries_[first + at]); },
          [&](std::size_t at) {
            Detour& result = results_[first + at];
            if (result == Detour::undecided) result = decide(queries_[first + at]);
          });
    });
  }

  /// Stops at the first group in which most queries defeat the method, as the later groups probably would too.
  void try_short_walks(std::size_t first, std::size_t last) {
    ShortWalks walks(graph_, view_, walks_take_high_, rows_ ? &*rows_ : nullptr);
    for (; first < last; first += ShortWalks::kMaxQueries) {
      const std::size_t count = std::min(ShortWalks::kMaxQueries, last - first);
      if (!walks.decide(queries_.subspan(first, count), std::span(results_).subspan(first, count))) return;
    }
  }

  /// Gives each undecided query a search with a budget. Many searches run in lockstep, one vertex each at a time, so
  /// that their cache misses overlap.
  void search_locally(std::size_t next, std::size_t last, std::size_t budget) {
    constexpr std::size_t kAtOnce = 32;
    struct Slot {
      DetourSearch* search;
      std::size_t query;
    };
    std::vector<DetourSearch> searches(std::min(kAtOnce, last - next), DetourSearch(graph_, view_));
    // Loads the slot with the next query that needs a search. Returns false if there is none.
    const auto start_next = [&](Slot& slot) {
      for (; next < last; ++next) {
        if (results_[next] != Detour::undecided) continue;
        slot.search->start(queries_[next], budget);
        if (!slot.search->result()) {
          slot.query = next++;
          return true;
        }
        results_[next] = *slot.search->result();
      }
      return false;
    };
    std::vector<Slot> running;
    for (DetourSearch& search : searches) {
      if (Slot slot{&search}; start_next(slot)) running.push_back(slot);
    }
    std::array<VertexId, kAtOnce> vertices{};
    while (!running.empty()) {
      const auto next_vertices = std::span(vertices).first(running.size());
      std::ranges::transform(running, next_vertices.begin(), [](const Slot& slot) { return slot.search->next(); });
      for (const VertexId vertex : next_vertices) graph_.prefetch_extent(vertex);
      stagger_indices(
          next_vertices.size(), [&](std::size_t at) { prefetch_span(graph_.arcs(next_vertices[at])); },
          [&](std::size_t at) { running[at].search->step(); });
      for (std::size_t at = running.size(); at-- > 0;) {
        Slot& slot = running[at];
        if (!slot.search->result()) continue;
        results_[slot.query] = *slot.search->result();
        if (start_next(slot)) continue;
        slot = running.back();
        running.pop_back();
      }
    }
  }

  /// Decides all the queries that are left. Each is grouped by whichever of its two ends more queries share.
  void search_from_shared_ends() {
    const std::vector<std::size_t> undecided = undecided_queries();
    // An end is a vertex, and whether it is the query's `to`, from which a search runs backwards.
    using End = std::pair<VertexId, bool>;
    std::map<End, std::size_t> query_counts;
    for (const std::size_t at : undecided) {
      ++query_counts[{queries_[at].from, false}];
      ++query_counts[{queries_[at].to, true}];
    }
    std::map<End, std::vector<std::size_t>> by_end;
    for (const std::size_t at : undecided) {
      const End from{queries_[at].from, false};
      const End to{queries_[at].to, true};
      by_end[query_counts[from] >= query_counts[to] ? from : to].push_back(at);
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
    if (members.size() < kMinSharedQueries) {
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
  bool walks_take_high_ = false;
  std::optional<ShortWalks::Rows> rows_;
};

}  // namespace

DetourFinder::DetourFinder(const Graph& graph) : graph_(graph) {}
DetourFinder::~DetourFinder() = default;

std::vector<Detour> DetourFinder::find(Metrics view, std::span<const DetourQuery> queries) {
  return DetourSolver(graph_, view, queries, landmarks_).solve(*this);
}

bool DetourFinder::prefers_walks(Metrics view, std::size_t high_queries) const {
  constexpr std::size_t kSample = 16, kFewestQueries = 4096;
  if (high_queries < kFewestQueries) return false;
  std::array<DetourQuery, kSample> sample;
  for (std::size_t at = 0; at < kSample; ++at) {
    const std::size_t from = at * graph_.size() / kSample;
    sample[at] = {VertexId(from), VertexId((from + graph_.size() / 2) % graph_.size()), kMaxLinkMetric};
  }
  std::array<Detour, kSample> results{};
  ShortWalks(graph_, view, true).decide(sample, results);
  // A detour may be found before the walks give up, so only a complete search shows that they are few.
  return 4 * static_cast<std::size_t>(std::ranges::count(results, Detour::none)) >= 3 * kSample;
}

}  // namespace weir::spf
