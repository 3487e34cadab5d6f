#include "spf/graph/graph.hpp"

#include <stdexcept>

#include "base/stagger.hpp"

namespace weir::spf {
namespace {

static_assert(sizeof(Arc) == 12 && sizeof(Extent) == 8 && sizeof(Link) == 16);

std::uint64_t network_hash(const VertexKey& key) { return hash_word(join_words(key.id, key.interface)); }

bool same_arc(const Link& one, const Link& other) { return one.same_link(other) && one.excluded == other.excluded; }

std::size_t count_max_metric(std::span<const Link> links) {
  return static_cast<std::size_t>(std::ranges::count(links, raw(Metric::max_link), &Link::metric));
}

}  // namespace

std::uint32_t Graph::network_number(std::uint32_t id, std::uint32_t interface) const {
  const VertexKey wanted{id, interface, true};
  const std::uint64_t hash = network_hash(wanted);
  const IndexSlot* slot = networks_.find(
      hash, [&](const IndexSlot& entry) { return entry.has(hash) && key(VertexId{entry.position()}) == wanted; });
  return slot != nullptr ? slot->number : 0;
}

VertexId Graph::add_vertex(const VertexKey& key) {
  const auto vertex = static_cast<std::uint32_t>(size());
  if (vertex >> Arc::kVertexBits != 0) throw std::length_error("an area holds at most 2^27 routers and networks");
  extents_.push_back({.network = key.network});
  names_.push_back(key.network ? static_cast<std::uint32_t>(network_keys_.size()) : key.id);
  if (key.network) {
    network_keys_.push_back(key);
    networks_.insert(IndexSlot::of(network_hash(key), vertex));
  } else {
    routers_.insert({key.id, vertex + 1});
  }
  return VertexId{vertex};
}

std::optional<std::uint16_t> Graph::cost(VertexId from, VertexId to, Metrics view) const {
  const bool forwards = extent(from).degree <= extent(to).degree;
  std::optional<std::uint16_t> least;
  for_each_arc(forwards ? from : to, forwards ? to : from, [&](ArcId id) {
    const std::uint16_t arc_cost = (forwards ? arc(id).cost : arc(id).back)[view];
    if (arc(id).live) least = std::min(arc_cost, least.value_or(arc_cost));
  });
  return least;
}

std::size_t Graph::hub_arc_count() const {
  std::size_t count = 0;
  for (const auto& hub : hubs_) count += extent(hub.first).degree;
  return count;
}

void Graph::begin_batch(std::size_t min_journal_limit) {
  changes_.clear();
  touched_.clear();
  overflowed_ = false;
  journal_limit_ = std::max(min_journal_limit, arc_count() / 32);
}

void Graph::declare(VertexId vertex, std::span<const Link> declared) {
  const std::span<const Link> old = links(vertex);
  const std::uint32_t first = extent(vertex).first;
  const std::size_t common = std::min(old.size(), declared.size());
  const auto keep = [&](std::size_t position, const Link& link) {
    const auto id = static_cast<ArcId>(first + position);
    if (set_metric(vertex, id, link.metric)) mark_pair_dirty(vertex, arc(id).to);
  };
  std::size_t head = 0;
  for (; head < common && same_arc(old[head], declared[head]); ++head) keep(head, declared[head]);
  if (head == old.size() && head == declared.size()) return;
  std::size_t tail = 0;
  for (; head + tail < common && same_arc(old[old.size() - 1 - tail], declared[declared.size() - 1 - tail]); ++tail) {
    keep(old.size() - 1 - tail, declared[declared.size() - 1 - tail]);
  }
  splice(vertex, declared, head, tail);
}

void Graph::change_metric(VertexId vertex, std::uint32_t position, std::uint16_t metric) {
  const ArcId id = arc_at(vertex, position);
  if (set_metric(vertex, id, metric)) mark_pair_dirty(vertex, arc(id).to);
}

bool Graph::set_metric(VertexId vertex, ArcId id, std::uint16_t metric) {
  if (links_[id].metric == metric) return false;
  if (arc(id).live) journal(vertex, arc(id));
  count_max_metric_links(overwrite_metric(id, metric));
  return true;
}

/// Keeps the vertex's first `same_head` and last `same_tail` arcs, and replaces those between. A list that grows moves
/// to the end of the arrays, and leaves its old range as garbage. connect() fills in the new arcs.
void Graph::splice(VertexId vertex, std::span<const Link> declared, std::size_t same_head, std::size_t same_tail) {
  const Extent old = extent(vertex);
  ++splices_;
  max_metric_links_ += count_max_metric(declared) - count_max_metric(links(vertex));
  for (const Arc& removed : arcs(old).subspan(same_head, old.degree - same_head - same_tail)) {
    if (removed.live) journal(vertex, removed);
    dirty_pairs_.push_back({vertex, removed.to, true});
  }
  const bool grows = declared.size() > old.degree;
  const std::size_t first = grows ? arcs_.size() : old.first;
  if (first + declared.size() > UINT32_MAX) throw std::length_error("an area holds at most 2^32 link ends");
  if (grows) {
    arcs_.resize(first + declared.size());
    links_.resize(first + declared.size());
    std::copy_n(arcs_.data() + old.first, same_head, arcs_.data() + first);
  }
  garbage_ += grows ? old.degree : old.degree - declared.size();
  const std::size_t tail_at = declared.size() - same_tail;
  if (same_tail != 0) {
    std::memmove(arcs_.data() + first + tail_at, arcs_.data() + old.first + old.degree - same_tail,
                 same_tail * sizeof(Arc));
  }
  std::copy(declared.begin(), declared.end(), links_.data() + first);
  for (std::size_t at = same_head; at < tail_at; ++at) new_arcs_.push_back({vertex, ArcId(first + at)});
  if (overflowed_ && tail_at != same_head) deferred_.insert(vertex);
  extents_[vertex].first = static_cast<std::uint32_t>(first);
  extents_[vertex].degree = static_cast<std::uint32_t>(declared.size());
  if (std::max<std::size_t>(old.degree, declared.size()) > kScanLimit) dirty_hubs_.push_back(vertex);
}

std::span<const ArcAt> Graph::connect() {
  stagger(
      new_arcs_, [&](const ArcAt& added) { prefetch_key(links_[added.id].far_end()); },
      [&](const ArcAt& added) {
        const Link& declared = links_[added.id];
        const VertexId to = intern(declared.far_end());
        arcs_[added.id] = Arc{.to = to,
                              .excluded = declared.excluded,
                              .to_network = declared.far_end().network,
                              .cost = {declared.metric, declared.metric}};
        if (!is_deferred(added.from)) dirty_pairs_.push_back({added.from, to, true});
      });
  for (const VertexId hub : dirty_hubs_) index_hub(hub);
  dirty_hubs_.clear();
  return new_arcs_;
}

void Graph::mark_all_pairs_dirty(VertexId vertex) {
  for (const Arc& outgoing : arcs(vertex)) dirty_pairs_.push_back({vertex, outgoing.to, true});
}

void Graph::end_round() {
  for (std::size_t at = 0; at < dirty_pairs_.size() && !overflowed_; ++at) {
    touch(dirty_pairs_[at].near);
    touch(dirty_pairs_[at].far);
  }
  new_arcs_.clear();
  dirty_pairs_.clear();
  if (garbage_ > (arc_count() + size()) / 2 + 1024) compact();
}

void Graph::change_transit(VertexId vertex, bool transit) {
  extents_[vertex].no_transit = !transit;
  no_transit_count_ += transit ? -1 : 1;
  for (const Arc& outgoing : arcs(vertex)) {
    if (outgoing.live) journal(vertex, outgoing);
  }
}

/// The slot that holds the hub's first arc to `to`, or else the empty slot where it belongs.
std::size_t Graph::hub_slot(const HubIndex& hub, const Extent& hub_extent, VertexId to) const {
  std::size_t at = hub_home(hub, to);
  while (hub.slots[at] != 0 && arcs(hub_extent)[hub.slots[at] - 1].to != to) at = (at + 1) & (hub.slots.size() - 1);
  return at;
}

void Graph::index_hub(VertexId vertex) {
  const Extent& hub_extent = extent(vertex);
  if (hub_extent.degree <= kScanLimit) {
    hubs_.erase(vertex);
    return;
  }
  HubIndex& hub = hubs_[vertex];
  hub.slots.assign(std::bit_ceil(2 * std::size_t{hub_extent.degree}), 0);
  hub.next.resize(hub_extent.degree);
  for (std::uint32_t number = hub_extent.degree; number > 0; --number) {
    hub.next[number - 1] = std::exchange(hub.slots[hub_slot(hub, hub_extent, arcs(hub_extent)[number - 1].to)], number);
  }
}

void Graph::compact() {
  BigVector<Arc, ArcId> packed_arcs(arc_count());
  BigVector<Link, ArcId> packed_links(arc_count());
  std::uint32_t next = 0;
  for (Extent& range : extents_) {
    std::copy_n(arcs_.data() + range.first, std::size_t{range.degree}, packed_arcs.data() + next);
    std::copy_n(links_.data() + range.first, std::size_t{range.degree}, packed_links.data() + next);
    range.first = next;
    next += range.degree;
  }
  arcs_ = std::move(packed_arcs);
  links_ = std::move(packed_links);
  garbage_ = 0;
}

}  // namespace weir::spf
