#include "analysis/drain/detour_search.hpp"

namespace weir::spf {

void DetourSearch::reset(std::uint32_t limit) {
  ++search_;
  slots_ = kLeastSlots;
  visited_ = 0;
  limit_ = limit;
  for (Side& side : sides_) {
    side.heap.clear();
    side.scanned = 0;
    side.blocked = false;
  }
}

void DetourSearch::start(const DetourQuery& query, std::size_t budget) {
  reset(query.limit);
  budget_ = budget;
  ends_ = {query.from, query.to};
  for (std::size_t side = 0; side < 2; ++side) reach(side, ends_[side], 0, slot_of(ends_[side]));
  result_ = choose();
}

std::size_t DetourSearch::slot_of(VertexId vertex) const {
  std::size_t slot = raw(vertex) * std::uint64_t{0x9e3779b97f4a7c15} >> 32 & (slots_ - 1);
  while (visits_[slot].search == search_ && visits_[slot].vertex != vertex) slot = (slot + 1) & (slots_ - 1);
  return slot;
}

void DetourSearch::reach(std::size_t side, VertexId vertex, std::uint32_t distance, std::size_t slot) {
  Visit& visit = visits_[slot];
  if (visit.search != search_) {
    visit = {vertex, search_, {kUnseen, kUnseen}};
    ++visited_;
  }
  if (distance >= visit.distance[side]) return;
  visit.distance[side] = distance;
  sides_[side].heap.push_back(join_words(distance, raw(vertex)));
  std::push_heap(sides_[side].heap.begin(), sides_[side].heap.end(), std::greater());
  if (2 * visited_ > slots_) grow();
}

void DetourSearch::grow() {
  std::vector<Visit> kept;
  kept.reserve(visited_);
  std::copy_if(visits_.data(), visits_.data() + slots_, std::back_inserter(kept),
               [&](const Visit& visit) { return visit.search == search_; });
  ++search_;
  slots_ *= 4;
  if (visits_.size() < slots_) visits_.resize(slots_);
  for (const Visit& visit : kept) visits_[slot_of(visit.vertex)] = {visit.vertex, search_, visit.distance};
}

bool DetourSearch::scan(std::size_t side, std::uint32_t other_radius) {
  Side& own = sides_[side];
  const VertexId vertex = own.next();
  const std::uint32_t radius = own.radius();
  std::pop_heap(own.heap.begin(), own.heap.end(), std::greater());
  own.heap.pop_back();
  if (visits_[slot_of(vertex)].distance[side] != radius || (vertex != ends_[side] && !graph_.transits(vertex))) {
    return false;
  }
  own.scanned += graph_.extent(vertex).degree + 1;
  // Which arcs are short enough cannot be predicted, so they are picked out without a branch.
  const std::span<const Arc> arcs = graph_.arcs(vertex);
  if (near_.size() < arcs.size()) near_.resize(arcs.size());
  const Costs Arc::*direction = side == 0 ? &Arc::cost : &Arc::back;
  std::size_t count = 0;
  for (const Arc& arc : arcs) {
    near_[count] = &arc;
    count += static_cast<std::size_t>(radius + (arc.*direction)[view_] < limit_) & static_cast<std::size_t>(arc.live);
  }
  for (const Arc* near : std::span(near_).first(count)) {
    const Arc& arc = *near;
    const std::uint32_t distance = radius + (arc.*direction)[view_];
    const std::size_t slot = slot_of(arc.to);
    const Visit& visit = visits_[slot];
    if (visit.search == search_ && distance + visit.distance[1 - side] < limit_ &&
        (arc.to == ends_[1 - side] || graph_.transits(arc.to))) {
      return true;
    }
    // The other side is at least its radius away from any vertex that it has not settled.
    if (distance + other_radius < limit_) reach(side, arc.to, distance, slot);
  }
  return false;
}

std::optional<Detour> DetourSearch::choose() {
  const auto& [forwards, backwards] = sides_;
  if (forwards.heap.empty() || backwards.heap.empty() || forwards.radius() + backwards.radius() >= limit_) {
    return Detour::none;
  }
  if (forwards.blocked && backwards.blocked) return Detour::undecided;
  side_ = forwards.blocked || (!backwards.blocked && backwards.scanned < forwards.scanned) ? 1 : 0;
  return std::nullopt;
}

void DetourSearch::step() {
  Side& own = sides_[side_];
  own.blocked = sides_[0].scanned + sides_[1].scanned + graph_.extent(own.next()).degree > budget_;
  result_ = !own.blocked && scan(side_, sides_[1 - side_].radius()) ? Detour::exists : choose();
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
  reach(side, source, 0, slot_of(source));
  while (!sides_[side].heap.empty()) scan(side, 0);
}

std::uint32_t DetourSearch::distance(VertexId vertex, bool backwards) const {
  const Visit& visit = visits_[slot_of(vertex)];
  return visit.search == search_ ? visit.distance[backwards ? 1 : 0] : kUnseen;
}

}  // namespace weir::spf
