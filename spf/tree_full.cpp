// The full run: Dijkstra's algorithm on a bucket queue.
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include "spf/bucket_queue.hpp"
#include "spf/bucket_scan.hpp"
#include "spf/tree.hpp"

namespace weir::spf {

/// A vertex usually copies its one parent's next hops. After a tie its label is marked instead, and it gathers them
/// from all its parents in one step when its turn comes.
class FullRun {
 public:
  FullRun(Tree& tree, BucketQueue& queue) : tree_(tree), graph_(tree.graph_), queue_(queue) {}

  void run() {
    std::fill(tree_.labels_.begin(), tree_.labels_.end(), Label());
    tree_.labels_[tree_.root_] = {0, HopSet::direct};
    queue_.reset();
    queue_.push(0, raw(tree_.root_));
    std::vector<std::uint32_t> items;
    Cost last = 0;
    while (queue_.pop_bucket(items)) {
      const Cost now = queue_.now();
      Tree::check_room(now);
      if (std::exchange(last, now) != now) close_visited();
      if (items.size() >= kLeastShared && prepare_shares()) {
        relax_shared(items, now);
      } else {
        scan(items, [&](Items group) { relax(group, now); });
      }
    }
  }

 private:
  /// A tie over a zero-cost arc may come after the vertex's turn. It gets another, and passes on any hops that it
  /// gains. Sets only grow, so cycles of such arcs come to rest.
  static constexpr std::uint32_t kAgain = 1U << 31;

  /// In a smaller bucket, passing offers between cores costs as much as a second core gains.
  static constexpr std::size_t kLeastShared = 16384;
  /// The offers of this many vertices stay in the cache until they are taken.
  static constexpr std::size_t kItemsPerShare = 4096;
  static constexpr std::size_t kMostShares = 8;

  using Items = std::span<const std::uint32_t>;

  struct Offer {
    Label label;
    VertexId to;
  };

  /// Offers are written first and counted after, which needs no branch.
  struct Offers {
    Offer* make_room(std::size_t more) {
      if (room.size() < count + more) room.resize(2 * (count + more));
      return room.data();
    }
    std::span<Offer> take_all() { return {room.data(), std::exchange(count, 0)}; }

    std::vector<Offer> room;
    std::size_t count = 0;
  };

  /// One task's part in a wide bucket. It lists the offers of some vertices, and then takes those to the labels it
  /// owns.
  struct alignas(64) Share {
    Offers listed;
    std::array<Offers, kMostShares> by_owner;
    std::vector<std::uint32_t> visited;
    /// Sets of next hops are made by one thread, so vertices that gather theirs wait for it.
    std::vector<std::uint32_t> tied;
    /// Each is an item's distance from now, and the item.
    std::vector<std::pair<std::uint32_t, std::uint32_t>> to_queue;
  };

  bool closed(VertexId vertex) const { return (closed_[raw(vertex) / 64] >> raw(vertex) % 64 & 1) != 0; }
  void close_visited() {
    for (const std::uint32_t item : visited_) closed_[(item & ~kAgain) / 64] |= std::uint64_t{1} << item % 64;
    visited_.clear();
  }

  template <typename Visit>
  void scan(Items items, Visit visit) const {
    scan_bucket(
        graph_, items, [&](VertexId vertex) { return !closed(vertex); },
        [&](VertexId vertex) { tree_.labels_.prefetch(vertex); }, visit);
  }

  void relax(Items group, Cost now) {
    Label* const labels = tree_.labels_.data();
    for (const std::uint32_t item : group) {
      const VertexId vertex{item & ~kAgain};
      const Label own = labels[raw(vertex)];
      HopSet hops = own.hops();
      if (own.marked()) {
        hops = tree_.inherit(vertex, now, hops);
        labels[raw(vertex)] = {now, hops};
      }
      if ((item & kAgain) == 0 || hops != own.hops()) list_offers(vertex, hops, now, offers_);
    }
    visited_.insert(visited_.end(), group.begin(), group.end());
    take(offers_.take_all(), now, [&](Cost distance, std::uint32_t item) { queue_.push(distance, item); });
  }

  void list_offers(VertexId vertex, HopSet hops, Cost now, Offers& list) const {
    if (!tree_.passes_through(vertex)) return;
    // The hops past the root, or past a network that it is on, differ for each neighbour.
    const bool attached = tree_.sets_.has_direct(hops);
    const Label start(now, attached ? HopSet::empty : hops, attached);
    const Metrics view = tree_.view_;
    const std::span<const Arc> arcs = graph_.arcs(vertex);
    Offer* const offers = list.make_room(arcs.size());
    std::size_t count = list.count;
    for (const Arc& arc : arcs) {
      offers[count] = {start.further(arc.cost[view]), arc.to};
      count += static_cast<unsigned>(arc.live) & static_cast<unsigned>(!closed(arc.to));
    }
    list.count = count;
  }

  /// Which offers shorten a path cannot be predicted, so they are first sifted without a branch.
  template <typename Push>
  void take(std::span<Offer> offers, Cost now, Push push) {
    Label* const labels = tree_.labels_.data();
    for (const Offer& offer : offers) prefetch_line(labels + raw(offer.to));
    std::size_t kept = 0;
    for (const Offer offer : offers) {
      offers[kept] = offer;
      kept += offer.label.distance() <= labels[raw(offer.to)].distance() ? 1 : 0;
    }
    for (const Offer& offer : offers.first(kept)) {
      Label& theirs = labels[raw(offer.to)];
      const Cost distance = offer.label.distance();
      if (distance < theirs.distance()) {
        theirs = offer.label;
        push(distance, raw(offer.to));
      } else if (distance == theirs.distance() && theirs != offer.label && !theirs.marked() &&
                 offer.to != tree_.root_) {
        theirs = theirs.with_mark(true);
        if (distance == now) push(now, raw(offer.to) | kAgain);
      }
    }
  }

  bool prepare_shares() {
    if (shares_.empty()) {
      shares_.resize(std::bit_floor(std::min<std::size_t>(tbb::this_task_arena::max_concurrency(), kMostShares)));
    }
    return shares_.size() > 1;
  }

  template <typename Step>
  void for_each_share(Step step) {
    // A waiting thread must not start on another tree, which would use this thread's queue.
    tbb::this_task_arena::isolate(
        [&] { tbb::parallel_for(std::size_t{0}, shares_.size(), step, tbb::static_partitioner()); });
  }

  /// Labels are only read while offers are listed, and each has one owner while they are taken, so nothing is locked.
  void relax_shared(Items items, Cost now) {
    const std::size_t count = shares_.size();
    const std::size_t rounds = 1 + items.size() / (count * kItemsPerShare);
    const auto start_of = [&](std::size_t slice) { return items.data() + items.size() * slice / (rounds * count); };
    for (std::size_t first = 0; first < rounds * count; first += count) {
      for_each_share([&](std::size_t at) {
        list_share({start_of(first + at), start_of(first + at + 1)}, now, shares_[at]);
      });
      for_each_share([&](std::size_t at) { take_share(at, now); });
      for (Share& share : shares_) {
        for (const auto& [further, item] : share.to_queue) queue_.push(now + further, item);
        visited_.insert(visited_.end(), share.visited.begin(), share.visited.end());
        scan(share.tied, [&](Items group) { relax(group, now); });
      }
    }
  }

  void list_share(Items items, Cost now, Share& share) const {
    share.visited.clear();
    share.tied.clear();
    const std::size_t last_owner = shares_.size() - 1;
    scan(items, [&](Items group) {
      for (const std::uint32_t item : group) {
        const VertexId vertex{item & ~kAgain};
        const Label own = tree_.labels_[vertex];
        if (own.marked() || (item & kAgain) != 0) {
          share.tied.push_back(item);
        } else {
          share.visited.push_back(item);
          list_offers(vertex, own.hops(), now, share.listed);
        }
      }
      const std::span<const Offer> listed = share.listed.take_all();
      for (std::size_t owner = 0; owner <= last_owner; ++owner) {
        Offers& list = share.by_owner[owner];
        Offer* const offers = list.make_room(listed.size());
        std::size_t count = list.count;
        for (const Offer& offer : listed) {
          offers[count] = offer;
          // A page of labels has one owner.
          count += (raw(offer.to) >> 9 & last_owner) == owner ? 1 : 0;
        }
        list.count = count;
      }
    });
  }

  void take_share(std::size_t owner, Cost now) {
    constexpr std::size_t kGroup = 512;
    auto& to_queue = shares_[owner].to_queue;
    to_queue.clear();
    for (Share& share : shares_) {
      const std::span<Offer> offers = share.by_owner[owner].take_all();
      for (std::size_t start = 0; start < offers.size(); start += kGroup) {
        take(offers.subspan(start, std::min(kGroup, offers.size() - start)), now,
             [&](Cost distance, std::uint32_t item) { to_queue.emplace_back(distance - now, item); });
      }
    }
  }

  Tree& tree_;
  const Graph& graph_;
  BucketQueue& queue_;
  Offers offers_;
  std::vector<Share> shares_;
  /// A bit for each vertex that is nearer than the current distance. It stays in the cache when the labels do not, and
  /// answers for half of the arcs.
  std::vector<std::uint64_t> closed_ = std::vector<std::uint64_t>(graph_.size() / 64 + 1);
  std::vector<std::uint32_t> visited_;
};

void Tree::run_in_full() {
  thread_local BucketQueue queue;
  FullRun(*this, queue).run();
}

}  // namespace weir::spf
