// The full run: Dijkstra's algorithm on a bucket queue.
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <atomic>
#include <numeric>

#include "lsdb/stagger.hpp"
#include "spf/bucket_queue.hpp"
#include "spf/tree.hpp"

namespace weir::spf {
namespace {

/// A path that waits in the queue: the vertex that it leads to, then its next hops. Those are `empty` past the root,
/// or past a network that it is on, where they differ for each neighbour.
using Offer = std::uint64_t;
Offer offer_of(VertexId to, HopSet hops) { return join_words(raw(to), raw(hops)); }
VertexId vertex_of(std::uint64_t offer_or_step) { return VertexId(offer_or_step >> 32); }
HopSet hops_of(Offer offer) { return HopSet(offer & UINT32_MAX); }

/// An arc being tried: the vertex that it leads to, its own vertex's place in the group, and its cost.
using Step = std::uint64_t;
Step step_of(VertexId to, std::uint32_t place, std::uint16_t cost) { return join_words(raw(to), place << 16 | cost); }
std::size_t place_of(Step step) { return step >> 16 & 0xffff; }
Cost cost_of(Step step) { return step & 0xffff; }

/// The nearest offer made to each vertex so far. It only spares the queue the offers that must lose, so threads may
/// overwrite each other's, and past 2^32 it lets all through. Relaxed, since it orders nothing.
class Bounds {
 public:
  explicit Bounds(std::size_t vertices) : nearness_(vertices) {}

  void prefetch(VertexId vertex) { prefetch_line(&nearness_[vertex]); }
  bool admit(VertexId vertex, Cost distance) { return load(vertex) <= nearness_of(distance); }
  void tighten(VertexId vertex, Cost distance) {
    std::atomic_ref(nearness_[vertex]).store(std::max(load(vertex), nearness_of(distance)), std::memory_order_relaxed);
  }

 private:
  /// Zero is the farthest, so that fresh memory needs no filling.
  static std::uint32_t nearness_of(Cost distance) { return UINT32_MAX - std::min<Cost>(distance, UINT32_MAX); }
  std::uint32_t load(VertexId vertex) { return std::atomic_ref(nearness_[vertex]).load(std::memory_order_relaxed); }

  BigVector<std::uint32_t, VertexId> nearness_;
};

/// Copies the values that pass to `to`, which may be where they are. Which do cannot be predicted, so it has no branch.
template <typename Passes>
std::span<std::uint64_t> sift(std::span<const std::uint64_t> values, std::uint64_t* to, Passes passes) {
  std::size_t kept = 0;
  for (const std::uint64_t value : values) {
    to[kept] = value;
    kept += passes(value) ? 1 : 0;
  }
  return {to, kept};
}

std::uint64_t* room_in(std::vector<std::uint64_t>& scratch, std::size_t size) {
  if (scratch.size() < size) scratch.resize(2 * size);
  return scratch.data();
}

}  // namespace

/// A large graph's time goes in page walks, so this touches few places: paths carry their next hops through the queue,
/// a label is first written when it is final, and a wide bucket is taken in the order of its vertices.
///
/// Each bucket has three phases. Its offers settle labels, ties unite their next hops, and the settled vertices' arcs
/// make new offers. A label is marked from the first phase to the last.
class FullRun {
 public:
  using Queues = std::vector<BucketQueue<Offer>>;

  FullRun(Tree& tree, Queues& queues) : tree_(tree), graph_(tree.graph_), queues_(queues) { add_shares(1); }
  FullRun(const FullRun&) = delete;
  FullRun& operator=(const FullRun&) = delete;
  ~FullRun() {
    for (auto& queue : queues_) queue.clear();
  }

  void run() {
    std::fill(tree_.labels_.begin(), tree_.labels_.end(), Label());
    tree_.labels_[tree_.root_] = {0, HopSet::direct, true};
    shares_[0].settled.push_back(tree_.root_);
    if (graph_.size() <= tree_.thresholds_.most_cached_vertices) return run_in_cache();
    scan(0);
    while (pop_bucket()) {
      const std::size_t count = wide() ? add_shares(tbb::this_task_arena::max_concurrency()) : 1;
      for_each_share(count, [&](std::size_t share) { settle(own_offers(share, count), shares_[share]); });
      // Sets of next hops are made by one thread.
      for (Share& share : std::span(shares_).first(count)) unite_ties(share);
      for_each_share(count, [&](std::size_t share) { scan(share); });
    }
  }

 private:
  /// In a smaller bucket, sorting it or passing it between cores costs as much as it gains.
  static constexpr std::size_t kWideBucket = 4096;
  static constexpr std::size_t kMostShares = 8;
  /// So many vertices list their arcs before any is tried, which gives their neighbours' bounds time to arrive.
  static constexpr std::size_t kGroup = 64;

  /// One task's part in a bucket. Each label has one owner and each task its own queue, so nothing is locked.
  struct alignas(64) Share {
    std::vector<std::uint64_t> scratch;
    std::vector<Offer> sorted;
    std::vector<Offer> ties;
    std::vector<VertexId> settled;
  };

  /// The same phases with nothing fetched ahead, which for a bucket of one or two vertices costs more than the work.
  void run_in_cache() {
    Share& share = shares_[0];
    do {
      for (const Offer offer : bucket_) settle(offer, now_, share);
      if (!share.ties.empty()) unite_ties(share);
      for (const VertexId vertex : share.settled) {
        const std::optional<HopSet> hops = start_scan(vertex);
        if (!hops) continue;
        for (const Arc& arc : graph_.arcs(vertex)) {
          const Cost distance = now_ + arc.cost[tree_.view_];
          if (arc.live && bounds_.admit(arc.to, distance)) make_offer(arc.to, distance, *hops, queues_[0]);
        }
      }
      share.settled.clear();
    } while (pop_bucket());
  }

  bool wide() const { return bucket_.size() >= kWideBucket; }

  std::size_t add_shares(std::size_t threads) {
    shares_.resize(std::max(shares_.size(), std::bit_floor(std::min(threads, kMostShares))));
    queues_.resize(std::max(queues_.size(), shares_.size()));
    return shares_.size();
  }

  template <typename Task>
  static void for_each_share(std::size_t count, Task task) {
    if (count == 1) return task(0);
    // A waiting thread must not start on another tree, which would use this thread's queues.
    tbb::this_task_arena::isolate([&] { tbb::parallel_for(std::size_t{0}, count, task, tbb::static_partitioner()); });
  }

  bool pop_bucket() {
    const auto queues = std::span(queues_).first(shares_.size());
    Cost nearest = Label::kUnreached;
    for (const auto& queue : queues) {
      if (!queue.empty()) nearest = std::min(nearest, queue.nearest(now_));
    }
    if (nearest == Label::kUnreached) return false;
    Tree::check_room(nearest);
    now_ = nearest;
    bucket_.clear();
    for (auto& queue : queues) queue.pop(now_, bucket_);
    return true;
  }

  /// The bucket's offers to the labels of one owner, less most of those that a nearer offer has beaten.
  std::span<const Offer> own_offers(std::size_t owner, std::size_t owners) {
    Share& share = shares_[owner];
    Offer* const room = room_in(share.scratch, bucket_.size());
    std::span<const Offer> offers = bucket_;
    if (owners > 1) {
      offers = sift(offers, room, [=](Offer offer) { return (raw(vertex_of(offer)) >> 12 & (owners - 1)) == owner; });
    }
    offers = sift(offers, room, [this, now = now_](Offer offer) { return bounds_.admit(vertex_of(offer), now); });
    return wide() ? roughly_sorted(offers, share.sorted) : offers;
  }

  /// By the top bits of the vertex, which is enough for neighbours in the list to share pages.
  std::span<const Offer> roughly_sorted(std::span<const Offer> offers, std::vector<Offer>& scratch) const {
    constexpr int kBits = 10;
    const int shift = 32 + std::max(static_cast<int>(std::bit_width(graph_.size())) - kBits, 0);
    std::array<std::uint32_t, 1 << kBits> places{};
    for (const Offer offer : offers) ++places[offer >> shift];
    std::exclusive_scan(places.begin(), places.end(), places.begin(), std::uint32_t{0});
    Offer* const sorted = room_in(scratch, offers.size());
    for (const Offer offer : offers) sorted[places[offer >> shift]++] = offer;
    return {sorted, offers.size()};
  }

  void settle(std::span<const Offer> offers, Share& share) {
    const Cost now = now_;
    stagger(
        offers, [&](Offer offer) { prefetch_line_to_write(&tree_.labels_[vertex_of(offer)]); },
        [&](Offer offer) { settle(offer, now, share); });
  }

  [[gnu::always_inline]] void settle(Offer offer, Cost now, Share& share) {
    Label& label = tree_.labels_[vertex_of(offer)];
    if (!label.reached()) {
      label = {now, hops_of(offer), true};
      share.settled.push_back(vertex_of(offer));
    }
    if (label.distance() == now && (label.hops() != hops_of(offer) || hops_of(offer) == HopSet::empty)) {
      share.ties.push_back(offer);
    }
  }

  /// A tie over a zero-cost arc may come after the vertex was scanned. It is scanned again, to pass on any hops that it
  /// gains. Sets only grow, so cycles of such arcs come to rest.
  void unite_ties(Share& share) {
    std::sort(share.ties.begin(), share.ties.end());
    for (auto tie = share.ties.begin(); tie != share.ties.end();) {
      const VertexId vertex = vertex_of(*tie);
      const bool attached = hops_of(*tie) == HopSet::empty;
      Label& label = tree_.labels_[vertex];
      tied_sets_.assign(1, label.hops());
      for (; tie != share.ties.end() && vertex_of(*tie) == vertex; ++tie) tied_sets_.push_back(hops_of(*tie));
      if (vertex == tree_.root_) continue;
      const HopSet hops = attached ? tree_.inherit(vertex, now_, label.hops()) : tree_.sets_.unite(tied_sets_);
      if (hops == label.hops()) continue;
      if (!label.marked()) share.settled.push_back(vertex);
      label = {now_, hops, true};
    }
    share.ties.clear();
  }

  void fetch_vertex(VertexId vertex) const {
    prefetch_line(&graph_.extent(vertex));
    prefetch_line(&tree_.labels_[vertex]);
  }
  void fetch_arcs(VertexId vertex) const {
    const auto arcs = std::as_bytes(graph_.arcs(vertex));
    const std::size_t last = std::max<std::size_t>(arcs.size(), 1) - 1;
    for (std::size_t at = 0; at <= 128; at += 64) prefetch_line(arcs.data() + std::min(at, last));
  }

  void scan(std::size_t number) {
    Share& share = shares_[number];
    std::array<HopSet, kGroup> hops;
    std::uint32_t places = 0;
    std::size_t steps = 0;
    const auto end_group = [&] {
      make_offers({share.scratch.data(), std::exchange(steps, 0)}, hops, queues_[number]);
      places = 0;
    };
    stagger(
        share.settled, [&](VertexId vertex) { fetch_vertex(vertex); }, [&](VertexId vertex) { fetch_arcs(vertex); },
        [&](VertexId vertex) {
          const std::optional<HopSet> own = start_scan(vertex);
          if (!own) return;
          hops[places] = *own;
          steps = list_steps(vertex, places, share.scratch, steps);
          if (++places == kGroup) end_group();
        });
    end_group();
    share.settled.clear();
  }

  /// The next hops that the vertex's offers carry, unless no path may pass through it.
  std::optional<HopSet> start_scan(VertexId vertex) {
    Label& label = tree_.labels_[vertex];
    label = label.with_mark(false);
    if (!tree_.passes_through(vertex)) return std::nullopt;
    return tree_.sets_.has_direct(label.hops()) ? HopSet::empty : label.hops();
  }

  [[gnu::always_inline]] void make_offer(VertexId to, Cost distance, HopSet hops, BucketQueue<Offer>& queue) {
    bounds_.tighten(to, distance);
    queue.push(distance, offer_of(to, hops));
  }

  /// Adds to the first `count` steps, and returns how many there are then.
  std::size_t list_steps(VertexId vertex, std::uint32_t place, std::vector<Step>& scratch, std::size_t count) {
    const Metrics view = tree_.view_;
    const std::span<const Arc> arcs = graph_.arcs(vertex);
    Step* const steps = room_in(scratch, count + arcs.size());
    for (const Arc& arc : arcs) {
      bounds_.prefetch(arc.to);
      steps[count] = step_of(arc.to, place, arc.cost[view]);
      count += arc.live ? 1 : 0;
    }
    return count;
  }

  void make_offers(std::span<Step> steps, std::span<const HopSet> hops, BucketQueue<Offer>& queue) {
    const Cost now = now_;
    const bool narrow = !wide();
    const auto admitted = [this, now](Step step) { return bounds_.admit(vertex_of(step), now + cost_of(step)); };
    for (const Step step : sift(steps, steps.data(), admitted)) {
      make_offer(vertex_of(step), now + cost_of(step), hops[place_of(step)], queue);
      // A narrow bucket has too few vertices to fetch ahead within it, and this one's turn is near.
      if (narrow) fetch_vertex(vertex_of(step));
    }
  }

  Tree& tree_;
  const Graph& graph_;
  Queues& queues_;
  std::vector<Share> shares_;
  Bounds bounds_{graph_.size()};
  Cost now_ = 0;
  std::vector<Offer> bucket_;
  std::vector<HopSet> tied_sets_;
};

void Tree::run_in_full() {
  // Making a queue would take longer than a small graph's run.
  thread_local FullRun::Queues queues;
  FullRun(*this, queues).run();
}

}  // namespace weir::spf
