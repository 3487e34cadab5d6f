// The full run for a graph that outgrows the cache. It is Dijkstra's algorithm with Dial's bucket queue
// (bucket_ring.hpp), and takes all the candidates at one distance together.
//
// The textbook algorithm reads a neighbour's tentative distance for every arc. In a large graph each such read misses
// the cache and the TLB, and those misses take most of the time. This run keeps no tentative distances. It queues a
// candidate, which carries its next hops, for every arc to an unsettled vertex, and keeps the settled vertices in a bit
// set that fits in the cache. The first candidate to come out for a vertex settles it, and longer ones are dropped.
//
// The invariant is that a label is unreached until its distance is final. When the bucket at distance d is taken, every
// nearer vertex is settled, and every arc from a settled vertex that gives a path of cost d has a candidate there.
//
// A bucket goes through three phases:
// 1. Settle. Each candidate for an unreached vertex writes its label. A candidate at the same distance with other next
//    hops is set aside as a tie.
// 2. Unite. The ties' next hops are merged into their labels.
// 3. Scan. The arcs of the newly settled vertices make new candidates.
//
// Two more things save time. A wide bucket is sorted by vertex, so that neighbouring accesses share pages, and its
// first and last phases are divided among threads. And candidates at or beyond the horizon (horizon.hpp), which would
// nearly all lose, are not queued. When the run gets there, a sweep (sweep.hpp) makes those that are still needed.
//
// A run can also recompute one region (region.hpp). All other vertices then start as settled, and each vertex of the
// region starts with the best candidates that they give it.
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <numeric>

#include "base/stagger.hpp"
#include "spf/tree/horizon.hpp"
#include "spf/tree/sweep.hpp"

namespace weir::spf {
namespace {

/// An arc that may become a candidate. From the top, it holds the vertex that the arc leads to (32 bits), the place in
/// its Group of the vertex that it leaves (16 bits), and its cost (16 bits).
using Step = std::uint64_t;
Step step_of(VertexId to, std::uint32_t place, std::uint16_t cost) { return join_words(raw(to), place << 16 | cost); }
std::size_t place_of(Step step) { return step >> 16 & 0xffff; }
Cost cost_of(Step step) { return step & 0xffff; }

std::uint64_t* reserve_scratch(std::vector<std::uint64_t>& scratch, std::size_t size) {
  if (scratch.size() < size) scratch.resize(2 * size);
  return scratch.data();
}

}  // namespace

/// One full run. A marked label belongs to a vertex that waits in a share's `settled` list to be scanned.
class LargeRun {
 public:
  using Queues = std::vector<BucketQueue<Candidate>>;

  LargeRun(Tree& tree, Queues& queues)
      : tree_(tree), graph_(tree.graph_), labels_(tree.labels_.wide()), queues_(queues) {
    add_shares(1);
  }
  LargeRun(const LargeRun&) = delete;
  LargeRun& operator=(const LargeRun&) = delete;
  ~LargeRun() {
    for (auto& queue : queues_) queue.clear();
  }

  void run() {
    labels_[tree_.root_] = {0, HopSet::direct, true};
    settled_.add(tree_.root_);
    shares_[0].settled.push_back(tree_.root_);
    scan(0);
    while (true) {
      const Cost next = nearest_candidate();
      if (next < horizon_.distance()) {
        take_bucket(next);
      } else if (horizon_.distance() != Horizon::kNone) {
        sweep();
      } else {
        return;
      }
    }
  }

  void run_in_region() {
    horizon_.pass();
    settled_.add_all();
    for (const auto& old : tree_.old_labels_) settled_.remove(old.vertex);
    // The queue holds only a window of distances, so a candidate from beyond it waits in this list.
    std::vector<std::pair<Cost, Candidate>> waiting = candidates_from_outside();
    if (waiting.empty()) return;
    distance_ = std::min_element(waiting.begin(), waiting.end())->first;
    const auto is_beyond_window = [this](const auto& entry) { return entry.first >= distance_ + BucketRing::kSize; };
    std::sort(waiting.begin(), std::partition(waiting.begin(), waiting.end(), is_beyond_window), std::greater());
    while (true) {
      for (; !waiting.empty() && !is_beyond_window(waiting.back()); waiting.pop_back()) {
        queues_[0].push(waiting.back().first, waiting.back().second);
      }
      if (const Cost next = nearest_candidate(); next != Horizon::kNone) {
        take_bucket(next);
      } else if (!waiting.empty()) {
        distance_ = waiting.back().first;
      } else {
        return;
      }
    }
  }

 private:
  /// A bucket of this many candidates is wide. In a smaller bucket, sorting and sharing cost as much as they gain.
  static constexpr std::size_t kWideBucket = 4096;
  static constexpr std::size_t kMaxShares = 8;
  /// The arcs of this many vertices are listed before any is queued. One long loop mispredicts less than many short
  /// ones.
  static constexpr std::size_t kGroup = 64;

  /// The vertices whose arcs are listed as steps, and the next hops that each passes on.
  struct Group {
    std::array<HopSet, kGroup> hops;
    std::uint32_t places = 0;
    /// The number of steps, which are in the share's scratch.
    std::size_t steps = 0;
  };

  /// One thread's part in a bucket. Each vertex belongs to one share and each share has its own queue, so no lock is
  /// needed.
  struct alignas(64) Share {
    std::vector<std::uint64_t> scratch;
    std::vector<Candidate> sorted;
    std::vector<Candidate> ties;
    /// The vertices that wait to be scanned.
    std::vector<VertexId> settled;
    std::size_t hub_arcs_scanned = 0;
  };

  /// The shortest paths into each vertex of the region whose last arc comes from outside it.
  std::vector<std::pair<Cost, Candidate>> candidates_from_outside() const {
    std::vector<std::pair<Cost, Candidate>> candidates;
    stagger(
        tree_.old_labels_, [&](const auto& old) { graph_.prefetch_extent(old.vertex); },
        [&](const auto& old) { prefetch_first_arcs(graph_, old.vertex); },
        [&](const auto& old) {
          for (const Arc& arc : graph_.arcs(old.vertex)) {
            if (settled_.has(arc.to)) tree_.prefetch_label(arc.to);
          }
        },
        [&](const auto& old) {
          const std::size_t first = candidates.size();
          Cost best = Label::kUnreached;
          for (const Arc& arc : graph_.arcs(old.vertex)) {
            if (!settled_.has(arc.to) || !arc.live) continue;
            const Label parent = labels_[arc.to];
            const Cost distance = parent.distance() + arc.back[tree_.view_];
            if (distance > best || !parent.reached() || !tree_.passes_through(arc.to)) continue;
            if (std::exchange(best, distance) != distance) candidates.resize(first);
            candidates.emplace_back(distance, candidate_of(old.vertex, hops_passed_on(tree_.sets_, parent)));
          }
        });
    return candidates;
  }

  void take_bucket(Cost distance) {
    Tree::check_overflow(distance);
    same_distance_again_ = std::exchange(distance_, distance) == distance;
    bucket_.clear();
    for (auto& queue : active_queues()) queue.pop(distance_, bucket_);
    if (bucket_.size() <= kGroup) {
      take_narrow_bucket();
    } else {
      take_in_shares();
    }
    // In a hub-and-spoke graph only spokes are left once the hubs are scanned, so the sweep can start at once.
    if (!mostly_spokes_) {
      horizon_.follow(distance_, settled_count_);
    } else if (hubs_are_done()) {
      horizon_.bring_to(distance_ + 1);
    }
  }

  /// Runs the three phases, in several threads if the bucket is wide.
  void take_in_shares() {
    const std::size_t count = wide() ? add_shares(tbb::this_task_arena::max_concurrency()) : 1;
    for_each_share(count, [&](std::size_t share) { settle(candidates_of_share(share, count), shares_[share]); });
    // HopSets is not thread-safe, so one thread unites all the ties.
    for (Share& share : std::span(shares_).first(count)) {
      unite_ties(share);
      settled_count_ += share.settled.size();
    }
    for_each_share(count, [&](std::size_t share) { scan(share); });
  }

  /// Runs the three phases for a few candidates. It uses as few loops as it can, since the end of each is mispredicted.
  void take_narrow_bucket() {
    Share& share = shares_[0];
    const Cost distance = distance_;
    for (const Candidate candidate : drop_settled(bucket_, bucket_.data())) {
      prefetch_first_arcs(graph_, vertex_of(candidate));
      settle(candidate, distance, share);
    }
    if (!share.ties.empty()) unite_ties(share);
    settled_count_ += share.settled.size();
    Group group;
    for (const VertexId vertex : share.settled) list_steps(vertex, group, 0);
    queue_steps(group, 0);
    share.settled.clear();
  }

  bool wide() const { return bucket_.size() >= kWideBucket; }

  /// Makes shares and queues for up to this many threads. Returns the number of shares, which is a power of two.
  std::size_t add_shares(std::size_t threads) {
    shares_.resize(std::max(shares_.size(), std::bit_floor(std::min(threads, kMaxShares))));
    queues_.resize(std::max(queues_.size(), shares_.size()));
    return shares_.size();
  }

  template <typename Task>
  static void for_each_share(std::size_t count, Task task) {
    if (count == 1) return task(0);
    // A waiting thread must not start on another tree, which would use this thread's queues.
    tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, count, task, tbb::static_partitioner()); });
  }

  std::span<BucketQueue<Candidate>> active_queues() { return std::span(queues_).first(shares_.size()); }

  Cost nearest_candidate() {
    Cost nearest = Horizon::kNone;
    for (const auto& queue : active_queues()) {
      if (!queue.empty()) nearest = std::min(nearest, queue.nearest(distance_));
    }
    return nearest;
  }

  /// Drops the candidates whose vertices were settled at a shorter distance. If this distance has come up before, a
  /// settled vertex may be a tie, so all are kept.
  std::span<const Candidate> drop_settled(std::span<const Candidate> candidates, Candidate* room) const {
    if (same_distance_again_) return candidates;
    return branchless_copy_if(candidates, room,
                              [this](Candidate candidate) { return !settled_.has(vertex_of(candidate)); });
  }

  /// The bucket's candidates for the vertices of one share. Vertices are dealt out in blocks of 4,096, so that no two
  /// shares write the same word of `settled_`.
  std::span<const Candidate> candidates_of_share(std::size_t owner, std::size_t owners) {
    Share& share = shares_[owner];
    Candidate* const room = reserve_scratch(share.scratch, bucket_.size());
    std::span<const Candidate> candidates = bucket_;
    if (owners > 1) {
      candidates = branchless_copy_if(candidates, room, [=](Candidate candidate) {
        return (raw(vertex_of(candidate)) >> 12 & (owners - 1)) == owner;
      });
    }
    candidates = drop_settled(candidates, room);
    return wide() ? roughly_sorted(candidates, share.sorted) : candidates;
  }

  /// One pass of a counting sort, by the top bits of the vertex. That is enough for neighbours in the list to share
  /// pages.
  std::span<const Candidate> roughly_sorted(std::span<const Candidate> candidates,
                                            std::vector<Candidate>& scratch) const {
    constexpr int kBits = 10;
    const int shift = 32 + std::max(static_cast<int>(std::bit_width(graph_.size())) - kBits, 0);
    std::array<std::uint32_t, 1 << kBits> places{};
    for (const Candidate candidate : candidates) ++places[candidate >> shift];
    std::exclusive_scan(places.begin(), places.end(), places.begin(), std::uint32_t{0});
    Candidate* const sorted = reserve_scratch(scratch, candidates.size());
    for (const Candidate candidate : candidates) sorted[places[candidate >> shift]++] = candidate;
    return {sorted, candidates.size()};
  }

  /// Phase 1.
  void settle(std::span<const Candidate> candidates, Share& share) {
    const Cost distance = distance_;
    stagger(
        candidates, [&](Candidate candidate) { prefetch_line_to_write(&labels_[vertex_of(candidate)]); },
        [&](Candidate candidate) { settle(candidate, distance, share); });
  }

  [[gnu::always_inline]] void settle(Candidate candidate, Cost distance, Share& share) {
    Label& label = labels_[vertex_of(candidate)];
    if (!label.reached()) {
      label = {distance, hops_of(candidate), true};
      settled_.add(vertex_of(candidate));
      share.settled.push_back(vertex_of(candidate));
    }
    if (label.distance() == distance && (label.hops() != hops_of(candidate) || hops_of(candidate) == HopSet::empty)) {
      share.ties.push_back(candidate);
    }
  }

  /// Phase 2. A tie over a zero-cost arc may come after its vertex was scanned. If the vertex gains next hops, it is
  /// scanned again to pass them on. Sets of next hops only grow, so this ends even in a cycle of such arcs.
  void unite_ties(Share& share) {
    std::sort(share.ties.begin(), share.ties.end());
    for (auto tie = share.ties.begin(); tie != share.ties.end();) {
      const VertexId vertex = vertex_of(*tie);
      const bool attached = hops_of(*tie) == HopSet::empty;
      Label& label = labels_[vertex];
      tied_sets_.assign(1, label.hops());
      for (; tie != share.ties.end() && vertex_of(*tie) == vertex; ++tie) tied_sets_.push_back(hops_of(*tie));
      if (vertex == tree_.root_) continue;
      const HopSet hops = attached ? tree_.gather_hops(vertex, distance_, label.hops()) : tree_.sets_.unite(tied_sets_);
      if (hops == label.hops()) continue;
      if (!label.marked()) share.settled.push_back(vertex);
      label = {distance_, hops, true};
    }
    share.ties.clear();
  }

  void prefetch_vertex(VertexId vertex) const {
    prefetch_line(&graph_.extent(vertex));
    prefetch_line(&labels_[vertex]);
  }

  /// Phase 3, for one share.
  void scan(std::size_t number) {
    Share& share = shares_[number];
    Group group;
    stagger(
        share.settled, [&](VertexId vertex) { prefetch_vertex(vertex); },
        [&](VertexId vertex) { prefetch_first_arcs(graph_, vertex); },
        [&](VertexId vertex) {
          list_steps(vertex, group, number);
          if (group.places == kGroup) queue_steps(group, number);
        });
    queue_steps(group, number);
    share.settled.clear();
  }

  /// Adds a settled vertex to the group, and lists as steps its live arcs that end before the horizon.
  [[gnu::always_inline]] void list_steps(VertexId vertex, Group& group, std::size_t number) {
    Share& share = shares_[number];
    Label& label = labels_[vertex];
    label = label.with_mark(false);
    const std::span<const Arc> arcs = graph_.arcs(vertex);
    if (arcs.size() > Graph::kScanLimit && mostly_spokes_) return scan_hub(vertex, number);
    if (!tree_.passes_through(vertex)) return;
    const Metrics view = tree_.view_;
    const std::uint32_t place = group.places++;
    group.hops[place] = hops_passed_on(tree_.sets_, label);
    const Cost to_horizon = horizon_.distance() - distance_;
    std::size_t count = group.steps;
    Step* const steps = reserve_scratch(share.scratch, count + arcs.size());
    for (const Arc& arc : arcs) {
      const std::uint16_t cost = arc.cost[view];
      steps[count] = step_of(arc.to, place, cost);
      count += int{arc.live} & int{cost < to_horizon};
    }
    group.steps = count;
  }

  /// Queues a candidate for each of a hub's live arcs. A spoke gets so few candidates that queueing them all costs less
  /// than filtering them.
  void scan_hub(VertexId hub, std::size_t share) {
    shares_[share].hub_arcs_scanned += graph_.extent(hub).degree;
    if (!tree_.passes_through(hub)) return;
    BucketQueue<Candidate>& queue = queues_[share];
    const HopSet hops = hops_passed_on(tree_.sets_, labels_[hub]);
    const Metrics view = tree_.view_;
    const Cost distance = distance_;
    for (const Arc& arc : graph_.arcs(hub)) {
      if (arc.live) queue.push(distance + arc.cost[view], candidate_of(arc.to, hops));
    }
  }

  /// Queues a candidate for each step that may be on a shortest path, and empties the group.
  [[gnu::always_inline]] void queue_steps(Group& group, std::size_t share) {
    const std::span<Step> steps(shares_[share].scratch.data(), std::exchange(group.steps, 0));
    BucketQueue<Candidate>& queue = queues_[share];
    const Cost distance = distance_;
    const bool few = !wide();
    // A step to a settled vertex is dropped, unless it costs zero and so may tie with a vertex of this bucket.
    const auto may_be_shortest = [this](Step step) {
      return int{settled_.has(vertex_of(step))} <= int{cost_of(step) == 0};
    };
    for (const Step step : branchless_copy_if(steps, steps.data(), may_be_shortest)) {
      queue.push(distance + cost_of(step), candidate_of(vertex_of(step), group.hops[place_of(step)]));
      // A narrow bucket is too short to hide its own cache misses, so a vertex is prefetched as it is queued.
      if (few) prefetch_vertex(vertex_of(step));
    }
    group.places = 0;
  }

  /// True if all but a 32nd of the hubs' arcs have been scanned, so that most spokes have only settled neighbours.
  bool hubs_are_done() const {
    std::size_t scanned = 0;
    for (const Share& share : shares_) scanned += share.hub_arcs_scanned;
    return scanned >= hub_arcs_ - hub_arcs_ / 32;
  }

  /// Runs at the horizon. It empties the queues, and makes anew the candidates from settled vertices to unsettled ones.
  void sweep() {
    distance_ = horizon_.distance() - 1;
    horizon_.pass();
    for (auto& queue : queues_) queue.clear();
    const std::size_t count = add_shares(tbb::this_task_arena::max_concurrency());
    for_each_share(
        count, [&](std::size_t share) { Sweep(tree_, settled_, !mostly_spokes_, queues_[share]).run(share, count); });
  }

  Tree& tree_;
  const Graph& graph_;
  BigVector<Label, VertexId>& labels_;
  Queues& queues_;
  std::vector<Share> shares_;
  SettledSet settled_{graph_.size()};
  std::size_t settled_count_ = 0;
  Horizon horizon_{graph_, tree_.view_, tree_.thresholds_.horizon};
  const std::size_t hub_arcs_ = graph_.hub_arc_count();
  /// True if about half of the arcs leave hubs, as they do when nearly every link joins a hub to a spoke.
  const bool mostly_spokes_ = 3 * hub_arcs_ >= graph_.arc_count() && 3 * hub_arcs_ <= 2 * graph_.arc_count();
  /// The distance of the bucket that is being taken.
  Cost distance_ = 0;
  /// The last bucket had the same distance, so this one's candidates came over zero-cost arcs and may tie with settled
  /// vertices.
  bool same_distance_again_ = false;
  std::vector<Candidate> bucket_;
  std::vector<HopSet> tied_sets_;
};

/// The queues are kept from run to run, since a new queue has 256 KB of buckets to clear.
static LargeRun::Queues& queues_of_thread() {
  thread_local LargeRun::Queues queues;
  return queues;
}

void Tree::run_large() { LargeRun(*this, queues_of_thread()).run(); }
void Tree::run_large_in_region() { LargeRun(*this, queues_of_thread()).run_in_region(); }

}  // namespace weir::spf
