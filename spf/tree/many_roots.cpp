#include "spf/tree/many_roots.hpp"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <mutex>
#include <numeric>

#include "base/pool.hpp"
#include "spf/tree/lane_labels.hpp"

namespace weir::spf {
namespace {

/// What one thread needs for its groups.
struct LaneScratch {
  Lanes<std::uint16_t> narrow;
  Lanes<std::uint32_t> wide;
  /// The roots of the group, and their places in the caller's list.
  std::vector<FirstSteps> steps;
  std::vector<std::size_t> members;
};

/// A thread that waits here must not start on its caller's other work, and so hold that up.
template <typename Body>
void run_isolated(std::size_t count, const Body& body) {
  tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, count, body, tbb::simple_partitioner()); });
}

/// Turns the rows into a list for each root. It takes a few lanes at a time, so that the lists stay in the cache.
template <typename Word>
void visit_distances(const Lanes<Word>& lanes, std::span<const std::size_t> members, std::span<const VertexId> targets,
                     const ManyRoots::DistanceVisitor& visit) {
  constexpr std::size_t kLanesAtOnce = 8, kAhead = 16;
  using Few = std::array<Word, kLanesAtOnce>;
  std::vector<Few> by_target(targets.size());
  std::vector<Cost> distances(targets.size());
  for (std::size_t first = 0; first < members.size(); first += kLanesAtOnce) {
    for (std::size_t at = 0; at < targets.size(); ++at) {
      if (at + kAhead < targets.size()) prefetch_line(&lanes.row(targets[at + kAhead]).words[first]);
      std::memcpy(&by_target[at], &lanes.row(targets[at]).words[first], sizeof(Few));
    }
    for (std::size_t lane = 0; lane < std::min(kLanesAtOnce, members.size() - first); ++lane) {
      std::ranges::transform(by_target, distances.begin(), [lane](const Few& few) {
        return few[lane] != LaneRow<Word>::kFar ? Cost{few[lane]} : Label::kUnreached;
      });
      visit(members[first + lane], distances);
    }
  }
}

}  // namespace

bool ManyRoots::lanes_pay_for(std::size_t roots) const {
  // Beyond this, a thread's rows take hundreds of megabytes, and the lanes gain little.
  constexpr std::size_t kMaxVertices = 1 << 21;
  const std::size_t least = area_.context().thresholds.min_lane_roots;
  return roots != 0 && roots >= (contraction_ ? least / 2 : least) && area_.graph().size() <= kMaxVertices &&
         !lanes_are_slow_;
}

/// Calls use(lanes, steps, members) after each run, where `members` gives each lane's place among the roots. Returns
/// the places of the roots that no run has taken.
template <typename Use>
std::vector<std::size_t> ManyRoots::run_lanes(std::span<const VertexId> roots, bool with_hops, const Use& use) {
  const Graph& graph = area_.graph();
  std::vector<std::size_t> others;
  if (!lanes_pay_for(roots.size())) {
    others.resize(roots.size());
    std::iota(others.begin(), others.end(), 0);
    return others;
  }
  if (!contraction_) contraction_.emplace(graph, view_);
  std::mutex others_mutex;
  const auto leave_out = [&](std::span<const std::size_t> members) {
    const std::lock_guard lock(others_mutex);
    others.insert(others.end(), members.begin(), members.end());
  };
  const auto try_in = [&](auto& lanes, std::span<const FirstSteps> steps, std::span<const std::size_t> members) {
    const LaneOutcome outcome = lanes_are_slow_ ? LaneOutcome::too_many_sweeps : lanes.run(steps, with_hops);
    if (outcome == LaneOutcome::done) use(lanes, steps, members);
    if (outcome == LaneOutcome::too_many_sweeps) lanes_are_slow_ = true;
    return outcome == LaneOutcome::done;
  };

  const std::size_t group_size = Lanes<std::uint16_t>::capacity(with_hops);
  Pool<LaneScratch> scratches([&] {
    return std::make_unique<LaneScratch>(
        LaneScratch{{graph, *contraction_}, {graph, *contraction_}, std::vector<FirstSteps>(group_size)});
  });
  run_isolated((roots.size() + group_size - 1) / group_size, [&](std::size_t group) {
    const auto scratch = scratches.borrow();
    std::vector<std::size_t>& members = scratch->members;
    members.clear();
    for (std::size_t at = group * group_size; at < std::min(roots.size(), (group + 1) * group_size); ++at) {
      FirstSteps& steps = scratch->steps[members.size()];
      steps.load(graph, roots[at], view_);
      !with_hops || steps.fits_a_mask() ? members.push_back(at) : leave_out({&at, 1});
    }
    if (members.empty()) return;
    const auto steps = std::span<const FirstSteps>(scratch->steps).first(members.size());
    if (!needs_wide_lanes_ && try_in(scratch->narrow, steps, members)) {
      narrow_roots_ += members.size();
      return;
    }
    needs_wide_lanes_ = true;
    for (std::size_t first = 0; first < members.size(); first += group_size / 2) {
      const std::size_t count = std::min(group_size / 2, members.size() - first);
      const auto half = std::span<const std::size_t>(members).subspan(first, count);
      if (try_in(scratch->wide, steps.subspan(first, count), half)) {
        wide_roots_ += count;
      } else {
        leave_out(half);
      }
    }
  });
  return others;
}

void ManyRoots::find_distances(std::span<const VertexId> roots, std::span<const VertexId> targets,
                               const DistanceVisitor& visit) {
  const std::vector<std::size_t> others =
      run_lanes(roots, false,
                [&](const auto& lanes, std::span<const FirstSteps> /*steps*/, std::span<const std::size_t> members) {
                  visit_distances(lanes, members, targets, visit);
                });
  run_isolated(others.size(), [&](std::size_t at) {
    HopSets sets;
    Tree tree(area_, roots[others[at]], view_, sets);
    tree.update(false);
    std::vector<Cost> distances(targets.size());
    std::ranges::transform(targets, distances.begin(), [&](VertexId target) { return tree.label(target).distance(); });
    visit(others[at], distances);
  });
}

void ManyRoots::run_trees(std::span<Tree* const> trees) {
  std::vector<VertexId> roots(trees.size());
  std::ranges::transform(trees, roots.begin(), &Tree::root);
  run_lanes(roots, true,
            [&](const auto& lanes, std::span<const FirstSteps> steps, std::span<const std::size_t> members) {
              std::vector<Tree*> of_lanes(members.size());
              std::ranges::transform(members, of_lanes.begin(), [&](std::size_t member) { return trees[member]; });
              LaneLabels::give_to_trees(lanes, steps, of_lanes);
            });
}

}  // namespace weir::spf
