#include "analysis/drain/detour_search.hpp"

namespace weir::spf {

void DetourSearch::reset(std::uint32_t limit) {
  ++generation_;
  slots_ = kMinSlots;
  visited_ = 0;
  limit_ = limit;
  for (Frontier& frontier : frontiers_) {
    frontier.heap.clear();
    frontier.scanned = 0;
    frontier.blocked = false;
  }
}

void DetourSearch::start(const DetourQuery& query, std::size_t budget) {
  reset(query.limit);
  budget_ = budget;
  ends_ = {query.from, query.to};
  for (std::size_t side = 0; side < 2; ++side) relax(side, ends_[side], 0, slot_of(ends_[side]));
  result_ = choose_side();
}

std::size_t DetourSearch::slot_of(VertexId vertex) const {
  std::size_t slot = raw(vertex) * std::uint64_t{0x9e3779b97f4a7c15} >> 32 & (slots_ - 1);
  while (visits_[slot].generation == generation_ && visits_[slot].vertex != vertex) slot = (slot + 1) & (slots_ - 1);
  return slot;
}

void DetourSearch::relax(std::size_t side, VertexId vertex, std::uint32_t distance, std::size_t slot) {
  Visit& visit = visits_[slot];
  if (visit.generation != generation_) {
    visit = {vertex, generation_, {kUnreached, kUnreached}};
    ++visited_;
  }
  if (distance >= visit.distance[side]) return;
  visit.distance[side] = distance;
  frontiers_[side].heap.push_back(join_words(distance, raw(vertex)));
  std::push_heap(frontiers_[side].heap.begin(), frontiers_[side].heap.end(), std::greater());
  if (2 * visited_ > slots_) grow_table();
}

void DetourSearch::grow_table() {
  std::vector<Visit> kept;
  kept.reserve(visited_);
  std::copy_if(visits_.data(), visits_.data() + slots_, std::back_inserter(kept),
               [&](const Visit& visit) { return visit.generation == generation_; });
  ++generation_;
  slots_ *= 4;
  if (visits_.size() < slots_) visits_.resize(slots_);
  for (const Visit& visit : kept) visits_[slot_of(visit.vertex)] = {visit.vertex, generation_, visit.distance};
}

bool DetourSearch::scan(std::size_t side, std::uint32_t other_radius) {
  Frontier& frontier = frontiers_[side];
  const VertexId vertex = frontier.next();
  const std::uint32_t radius = frontier.radius();
  std::pop_heap(frontier.heap.begin(), frontier.heap.end(), std::greater());
  frontier.heap.pop_back();
  // Skip a stale heap entry, and a router that forbids transit unless this side starts there.
  if (visits_[slot_of(vertex)].distance[side] != radius || (vertex != ends_[side] && !graph_.transits(vertex))) {
    return false;
  }
  frontier.scanned += graph_.extent(vertex).degree + 1;
  // The CPU cannot predict which arcs stay below the limit, so they are collected without a branch.
  const std::span<const Arc> arcs = graph_.arcs(vertex);
  if (short_arcs_.size() < arcs.size()) short_arcs_.resize(arcs.size());
  const Costs Arc::*direction = side == 0 ? &Arc::cost : &Arc::back;
  std::size_t count = 0;
  for (const Arc& arc : arcs) {
    short_arcs_[count] = &arc;
    count += static_cast<std::size_t>(radius + (arc.*direction)[view_] < limit_) & static_cast<std::size_t>(arc.live);
  }
  for (const Arc* short_arc : std::span(short_arcs_).first(count)) {
    const Arc& arc = *short_arc;
    const std::uint32_t distance = radius + (arc.*direction)[view_];
    const std::size_t slot = slot_of(arc.to);
    const Visit& visit = visits_[slot];
    if (visit.generation == generation_ && distance + visit.distance[1 - side] < limit_ &&
        (arc.to == ends_[1 - side] || graph_.transits(arc.to))) {
      return true;
    }
    // A vertex that the other side has not settled is at least that side's radius from the other end. If even that
    // total reaches the limit, no detour goes this way.
    if (distance + other_radius < limit_) relax(side, arc.to, distance, slot);
  }
  return false;
}

std::optional<Detour> DetourSearch::choose_side() {
  const auto& [forwards, backwards] = frontiers_;
  if (forwards.heap.empty() || backwards.heap.empty() || forwards.radius() + backwards.radius() >= limit_) {
    return Detour::none;
  }
  if (forwards.blocked && backwards.blocked) return Detour::undecided;
  side_ = forwards.blocked || (!backwards.blocked && backwards.scanned < forwards.scanned) ? 1 : 0;
  return std::nullopt;
}

void DetourSearch::step() {
  Frontier& frontier = frontiers_[side_];
  frontier.blocked = frontiers_[0].scanned + frontiers_[1].scanned + graph_.extent(frontier.next()).degree > budget_;
  result_ = !frontier.blocked && scan(side_, frontiers_[1 - side_].radius()) ? Detour::exists : choose_side();
}

Detour DetourSearch::run(const DetourQuery& query) {
  start(query, SIZE_MAX);
  while (!result_) step();
  return *result_;
}

void DetourSearch::explore(VertexId source, bool backwards, std::uint32_t limit) {
  const std::size_t side = backwards ? 1 : 0;
  reset(limit);
  ends_ = {source, source};
  relax(side, source, 0, slot_of(source));
  while (!frontiers_[side].heap.empty()) scan(side, 0);
}

std::uint32_t DetourSearch::distance(VertexId vertex, bool backwards) const {
  const Visit& visit = visits_[slot_of(vertex)];
  return visit.generation == generation_ ? visit.distance[backwards ? 1 : 0] : kUnreached;
}

}  // namespace weir::spf
