// The recent events, kept so that each client can read them at its own pace.
#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <variant>

#include "analysis/drain/drain_state.hpp"
#include "analysis/drain/objection.hpp"
#include "engine/update.hpp"
#include "speaker/status.hpp"

namespace weir::http {

enum class EventType : std::uint8_t { shutdown, restore, drain, adjacency, route, costed_out, cost_restored };
constexpr std::array<std::string_view, 7> kEventNames{"shutdown", "restore",    "drain",        "adjacency",
                                                      "route",    "costed-out", "cost-restored"};

template <typename Value>
using ByEventType = std::array<Value, kEventNames.size()>;

/// A link's or a router's drain has begun, changed its state or ended.
template <typename Row>
struct DrainEvent {
  DomainId domain;
  Row drain;
  std::optional<DrainState> before;
  bool synchronised = false;
};
using LinkEvent = DrainEvent<Drain>;
/// Events are kept by the ten thousand, and this rare one would make each of them large.
using RouterEvent = DrainEvent<std::shared_ptr<const RouterDrain>>;

struct RouteEvent {
  Root root;
  RouteDelta delta;
};

struct Event {
  EventType type{};
  Timestamp time{};
  std::variant<LinkEvent, RouterEvent, speaker::NeighborEvent, RouteEvent> body;
};

/// Builds it in place, since GCC 12 wrongly warns of uninitialised members when a new Event is moved.
template <typename Body>
void append(std::vector<Event>& events, EventType type, Timestamp time, Body body) {
  Event& event = events.emplace_back();
  event.type = type;
  event.time = time;
  event.body.emplace<Body>(std::move(body));
}

/// Each type has a buffer of its own, so a flood of routes pushes out no shutdown. Any thread may call any method, and
/// none that adds waits for a reader to do more than copy a few events.
class EventLog {
 public:
  static constexpr std::size_t kKeptOfEachType = 65536;
  /// How many events of each type come before a place in the log.
  using Position = ByEventType<std::uint64_t>;

  EventLog();

  void add(std::vector<Event> events);
  /// A batch with more deltas than are kept is only counted, and every reader misses it.
  void add_routes(const Update& update);

  Position end() const;
  std::string id_of(const Position& position) const;
  struct Place {
    Position position{};
    /// The ID is another process's, and the position is the start.
    bool foreign = false;
  };
  /// Nothing if no log can have given this ID.
  std::optional<Place> find(std::string_view id) const;

  struct Reading {
    /// Events that came after the reader's position, and are no longer kept.
    ByEventType<std::uint64_t> missed{};
    Position after_missed{};
    /// Each with the reader's position after it.
    std::vector<std::pair<Event, Position>> events;
  };
  /// Moves `position` past the next few events of the wanted types. If there are none, it waits this long for one.
  Reading read(Position& position, const ByEventType<bool>& wanted, std::chrono::milliseconds patience) const;

 private:
  struct Kept {
    Event event;
    Position after;
  };

  /// The number of the first of that type that is kept.
  std::uint64_t first_kept(std::size_t type) const { return end_[type] - kept_[type].size(); }

  const std::string process_;
  mutable std::mutex mutex_;
  mutable std::condition_variable added_;
  ByEventType<std::deque<Kept>> kept_;
  Position end_{};
};

}  // namespace weir::http
