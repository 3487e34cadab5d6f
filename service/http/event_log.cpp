#include "service/http/event_log.hpp"

#include <fmt/format.h>

#include <charconv>
#include <numeric>
#include <random>

#include "spf/routes/routing_table.hpp"

namespace weir::http {
namespace {

constexpr std::size_t kMostInAReading = 256;

std::string random_name() {
  std::random_device source;
  return fmt::format("{:08x}{:08x}", source(), source());
}

std::uint64_t order_of(const EventLog::Position& position) {
  return std::accumulate(position.begin(), position.end(), std::uint64_t{0});
}

}  // namespace

EventLog::EventLog() : process_(random_name()) {}

void EventLog::add(std::vector<Event> events) {
  if (events.empty()) return;
  const std::lock_guard lock(mutex_);
  for (Event& event : events) {
    std::deque<Kept>& kept = kept_[raw(event.type)];
    if (kept.size() == kKeptOfEachType) kept.pop_front();
    ++end_[raw(event.type)];
    kept.push_back({std::move(event), end_});
  }
  added_.notify_all();
}

void EventLog::add_routes(const Update& update) {
  std::size_t count = 0;
  for (const Update::Table& entry : update.tables()) count += entry.table->delta_count();
  if (count > kKeptOfEachType) {
    // This is declared before the lock, so that the old events are freed after the lock is released.
    std::deque<Kept> older;
    const std::lock_guard lock(mutex_);
    older.swap(kept_[raw(EventType::route)]);
    end_[raw(EventType::route)] += count;
    return added_.notify_all();
  }
  std::vector<Event> events;
  events.reserve(count);
  for (const auto& [root, table] : update.tables()) {
    std::vector<RouteDelta> deltas = table->deltas();
    std::vector<RouteDelta*> order;
    order.reserve(deltas.size());
    for (RouteDelta& delta : deltas) order.push_back(&delta);
    std::ranges::sort(order, {}, &RouteDelta::prefix);
    for (RouteDelta* delta : order)
      append(events, EventType::route, update.time(), RouteEvent{root, std::move(*delta)});
  }
  add(std::move(events));
}

EventLog::Position EventLog::end() const {
  const std::lock_guard lock(mutex_);
  return end_;
}

std::string EventLog::id_of(const Position& position) const {
  return fmt::format("{}-{}", process_, fmt::join(position, "-"));
}

std::optional<EventLog::Place> EventLog::find(std::string_view id) const {
  const std::string_view process = id.substr(0, id.find_first_not_of("0123456789abcdef"));
  if (process.size() != process_.size()) return std::nullopt;
  if (process != process_) return Place{.foreign = true};
  Place place;
  const Position last = end();
  const char* next = id.data() + process.size();
  const char* const stop = id.data() + id.size();
  for (std::size_t type = 0; type < last.size(); ++type) {
    if (next == stop || *next != '-') return std::nullopt;
    const auto [after, error] = std::from_chars(next + 1, stop, place.position[type]);
    if (error != std::errc{} || place.position[type] > last[type]) return std::nullopt;
    next = after;
  }
  return next == stop ? std::optional(place) : std::nullopt;
}

EventLog::Reading EventLog::read(Position& position, const ByEventType<bool>& wanted,
                                 std::chrono::milliseconds timeout) const {
  const auto unread = [&](std::size_t type) { return wanted[type] && position[type] < end_[type]; };
  std::unique_lock lock(mutex_);
  added_.wait_for(lock, timeout, [&] {
    for (std::size_t type = 0; type < wanted.size(); ++type) {
      if (unread(type)) return true;
    }
    return false;
  });

  Reading reading;
  for (std::size_t type = 0; type < wanted.size(); ++type) {
    if (!wanted[type] || position[type] >= first_kept(type)) continue;
    reading.missed[type] = first_kept(type) - position[type];
    position[type] = first_kept(type);
  }
  reading.after_missed = position;
  while (reading.events.size() < kMostInAReading) {
    const Kept* next = nullptr;
    for (std::size_t type = 0; type < wanted.size(); ++type) {
      if (!unread(type)) continue;
      const Kept& candidate = kept_[type][position[type] - first_kept(type)];
      if (next == nullptr || order_of(candidate.after) < order_of(next->after)) next = &candidate;
    }
    if (next == nullptr) break;
    for (std::size_t type = 0; type < wanted.size(); ++type)
      position[type] = std::max(position[type], next->after[type]);
    reading.events.emplace_back(next->event, position);
  }
  return reading;
}

}  // namespace weir::http
