// The full run on a graph that outgrows the cache.
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <numeric>

#include "base/stagger.hpp"
#include "spf/tree/horizon.hpp"
#include "spf/tree/sweep.hpp"

namespace weir::spf {
namespace {

/// An arc being tried: the vertex that it leads to, its own vertex's place in the group, and its cost.
using Step = std::uint64_t;
Step step_of(VertexId to, std::uint32_t place, std::uint16_t cost) { return join_words(raw(to), place << 16 | cost); }
std::size_t place_of(Step step) { return step >> 16 & 0xffff; }
Cost cost_of(Step step) { return step & 0xffff; }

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
class LargeRun {
 public:
  using Queues = std::vector<BucketQueue<Offer>>;

  LargeRun(Tree& tree, Queues& queues) : tree_(tree), graph_(tree.graph_), queues_(queues) { add_shares(1); }
  LargeRun(const LargeRun&) = delete;
  LargeRun& operator=(const LargeRun&) = delete;
  ~LargeRun() {
    for (auto& queue : queues_) queue.clear();
  }

  void run() {
    tree_.labels_[tree_.root_] = {0, HopSet::direct, true};
    closed_.add(tree_.root_);
    shares_[0].settled.push_back(tree_.root_);
    scan(0);
    while (true) {
      const Cost next = nearest_offer();
      if (next < horizon_.distance()) {
        take_bucket(next);
      } else if (horizon_.distance() != Horizon::kNone) {
        sweep();
      } else {
        return;
      }
    }
  }

 private:
  /// In a smaller bucket, sorting it or passing it between cores costs as much as it gains.
  static constexpr std::size_t kWideBucket = 4096;
  static constexpr std::size_t kMostShares = 8;
  /// So many vertices list their arcs before any is tried, which makes for long loops.
  static constexpr std::size_t kGroup = 64;

  struct Group {
    std::array<HopSet, kGroup> hops;
    std::uint32_t places = 0;
    /// They are in the share's scratch.
    std::size_t steps = 0;
  };

  /// One task's part in a bucket. Each label has one owner and each task its own queue, so nothing is locked.
  struct alignas(64) Share {
    std::vector<std::uint64_t> scratch;
    std::vector<Offer> sorted;
    std::vector<Offer> ties;
    std::vector<VertexId> settled;
    std::size_t hub_arcs_scanned = 0;
  };

  void take_bucket(Cost distance) {
    Tree::check_room(distance);
    same_distance_again_ = std::exchange(now_, distance) == distance;
    bucket_.clear();
    for (auto& queue : own_queues()) queue.pop(now_, bucket_);
    if (bucket_.size() <= kGroup) {
      take_narrow_bucket();
    } else {
      take_in_shares();
    }
    if (!mostly_spokes_) {
      horizon_.follow(now_, settled_);
    } else if (hubs_are_done()) {
      horizon_.bring_to(now_ + 1);
    }
  }

  void take_in_shares() {
    const std::size_t count = wide() ? add_shares(tbb::this_task_arena::max_concurrency()) : 1;
    for_each_share(count, [&](std::size_t share) { settle(own_offers(share, count), shares_[share]); });
    // Sets of next hops are made by one thread.
    for (Share& share : std::span(shares_).first(count)) {
      unite_ties(share);
      settled_ += share.settled.size();
    }
    for_each_share(count, [&](std::size_t share) { scan(share); });
  }

  /// The same in as few loops as can be, since the end of each is mispredicted.
  void take_narrow_bucket() {
    Share& share = shares_[0];
    const Cost now = now_;
    for (const Offer offer : unbeaten(bucket_, bucket_.data())) {
      fetch_arcs(graph_, vertex_of(offer));
      settle(offer, now, share);
    }
    if (!share.ties.empty()) unite_ties(share);
    settled_ += share.settled.size();
    Group group;
    for (const VertexId vertex : share.settled) join(vertex, group, 0);
    make_offers(group, 0);
    share.settled.clear();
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

  std::span<BucketQueue<Offer>> own_queues() { return std::span(queues_).first(shares_.size()); }

  Cost nearest_offer() {
    Cost nearest = Horizon::kNone;
    for (const auto& queue : own_queues()) {
      if (!queue.empty()) nearest = std::min(nearest, queue.nearest(now_));
    }
    return nearest;
  }

  /// Drops those that a nearer offer has beaten.
  std::span<const Offer> unbeaten(std::span<const Offer> offers, Offer* room) const {
    if (same_distance_again_) return offers;
    return sift(offers, room, [this](Offer offer) { return !closed_.has(vertex_of(offer)); });
  }

  /// The bucket's offers to the labels of one owner, whose vertices fill whole words of `closed_`.
  std::span<const Offer> own_offers(std::size_t owner, std::size_t owners) {
    Share& share = shares_[owner];
    Offer* const room = room_in(share.scratch, bucket_.size());
    std::span<const Offer> offers = bucket_;
    if (owners > 1) {
      offers = sift(offers, room, [=](Offer offer) { return (raw(vertex_of(offer)) >> 12 & (owners - 1)) == owner; });
    }
    offers = unbeaten(offers, room);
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
      closed_.add(vertex_of(offer));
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

  void scan(std::size_t number) {
    Share& share = shares_[number];
    Group group;
    stagger(
        share.settled, [&](VertexId vertex) { fetch_vertex(vertex); },
        [&](VertexId vertex) { fetch_arcs(graph_, vertex); },
        [&](VertexId vertex) {
          join(vertex, group, number);
          if (group.places == kGroup) make_offers(group, number);
        });
    make_offers(group, number);
    share.settled.clear();
  }

  /// Lists a settled vertex's arcs as steps.
  [[gnu::always_inline]] void join(VertexId vertex, Group& group, std::size_t number) {
    Share& share = shares_[number];
    Label& label = tree_.labels_[vertex];
    label = label.with_mark(false);
    const std::span<const Arc> arcs = graph_.arcs(vertex);
    if (arcs.size() > Graph::kScanLimit && mostly_spokes_) return scan_hub(vertex, number);
    if (!tree_.passes_through(vertex)) return;
    const Metrics view = tree_.view_;
    const std::uint32_t place = group.places++;
    group.hops[place] = hops_past(tree_.sets_, label);
    const Cost to_horizon = horizon_.distance() - now_;
    std::size_t count = group.steps;
    Step* const steps = room_in(share.scratch, count + arcs.size());
    for (const Arc& arc : arcs) {
      const std::uint16_t cost = arc.cost[view];
      steps[count] = step_of(arc.to, place, cost);
      count += int{arc.live} & int{cost < to_horizon};
    }
    group.steps = count;
  }

  /// A spoke gets so few offers that queueing them all costs less than sifting them.
  void scan_hub(VertexId hub, std::size_t share) {
    shares_[share].hub_arcs_scanned += graph_.extent(hub).degree;
    if (!tree_.passes_through(hub)) return;
    BucketQueue<Offer>& queue = queues_[share];
    const HopSet hops = hops_past(tree_.sets_, tree_.labels_[hub]);
    const Metrics view = tree_.view_;
    const Cost now = now_;
    for (const Arc& arc : graph_.arcs(hub)) {
      if (arc.live) queue.push(now + arc.cost[view], offer_of(arc.to, hops));
    }
  }

  /// Empties the group.
  [[gnu::always_inline]] void make_offers(Group& group, std::size_t share) {
    const std::span<Step> steps(shares_[share].scratch.data(), std::exchange(group.steps, 0));
    BucketQueue<Offer>& queue = queues_[share];
    const Cost now = now_;
    const bool few = !wide();
    // A step that costs nothing may tie with a vertex that this bucket has closed.
    const auto may_count = [this](Step step) { return int{closed_.has(vertex_of(step))} <= int{cost_of(step) == 0}; };
    for (const Step step : sift(steps, steps.data(), may_count)) {
      queue.push(now + cost_of(step), offer_of(vertex_of(step), group.hops[place_of(step)]));
      // The bucket has too few vertices to fetch ahead within it, and this one's turn is near.
      if (few) fetch_vertex(vertex_of(step));
    }
    group.places = 0;
  }

  /// Whether most spokes now wait for no other vertex.
  bool hubs_are_done() const {
    std::size_t scanned = 0;
    for (const Share& share : shares_) scanned += share.hub_arcs_scanned;
    return scanned >= hub_arcs_ - hub_arcs_ / 32;
  }

  /// At the horizon: empties the queues, and makes anew the offers from the settled vertices to the others.
  void sweep() {
    now_ = horizon_.distance() - 1;
    horizon_.pass();
    for (auto& queue : queues_) queue.clear();
    const Sweep::From from = mostly_spokes_                 ? Sweep::From::spokes
                             : settled_ < graph_.size() / 2 ? Sweep::From::settled
                                                            : Sweep::From::unsettled;
    const std::size_t count = add_shares(tbb::this_task_arena::max_concurrency());
    for_each_share(count, [&](std::size_t share) { Sweep(tree_, closed_, from, queues_[share]).run(share, count); });
  }

  Tree& tree_;
  const Graph& graph_;
  Queues& queues_;
  std::vector<Share> shares_;
  Closed closed_{graph_.size()};
  std::size_t settled_ = 0;
  Horizon horizon_{graph_, tree_.view_, tree_.thresholds_.horizon};
  const std::size_t hub_arcs_ = graph_.hub_arc_count();
  /// About half of the arcs leave hubs, so nearly every link has a hub at one end only.
  const bool mostly_spokes_ = 3 * hub_arcs_ >= graph_.arc_count() && 3 * hub_arcs_ <= 2 * graph_.arc_count();
  Cost now_ = 0;
  /// The bucket came over arcs that cost nothing, so its offers may tie with closed vertices.
  bool same_distance_again_ = false;
  std::vector<Offer> bucket_;
  std::vector<HopSet> tied_sets_;
};

void Tree::run_large() {
  // Kept from run to run, since each has a ring of 256 KB to clear.
  thread_local LargeRun::Queues queues;
  LargeRun(*this, queues).run();
}

}  // namespace weir::spf
