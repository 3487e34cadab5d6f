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
/// The drain is held by pointer because it is large and rare, and would otherwise enlarge every event in the log.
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

/// Builds the event in place, since GCC 12 wrongly warns of uninitialised members when a new Event is moved.
template <typename Body>
void append(std::vector<Event>& events, EventType type, Timestamp time, Body body) {
  Event& event = events.emplace_back();
  event.type = type;
  event.time = time;
  event.body.emplace<Body>(std::move(body));
}

/// Each type of event has a buffer of its own, so a flood of route events cannot push out a shutdown. Any thread may
/// call any method. A thread that adds events waits at most for a reader to copy a few.
class EventLog {
 public:
  static constexpr std::size_t kKeptOfEachType = 65536;
  /// A place in the log, as the number of events of each type that come before it.
  using Position = ByEventType<std::uint64_t>;

  EventLog();

  void add(std::vector<Event> events);
  /// If a batch has more route changes than the log can keep, they are only counted, and readers are told that they
  /// missed them.
  void add_routes(const Update& update);

  Position end() const;
  std::string id_of(const Position& position) const;
  struct Place {
    Position position{};
    /// True if another process gave out the ID, as before a restart. The position is then the start of the log.
    bool foreign = false;
  };
  /// Parses an event's ID. Returns nothing if it is malformed, or lies beyond the end of this log.
  std::optional<Place> find(std::string_view id) const;

  struct Reading {
    /// Events that came after the reader's position, and are no longer kept.
    ByEventType<std::uint64_t> missed{};
    Position after_missed{};
    /// Each event comes with the reader's position after it.
    std::vector<std::pair<Event, Position>> events;
  };
  /// Returns the next few events of the wanted types, and moves `position` past them. If there are none, it waits up to
  /// `timeout` for one.
  Reading read(Position& position, const ByEventType<bool>& wanted, std::chrono::milliseconds timeout) const;

 private:
  struct Kept {
    Event event;
    Position after;
  };

  /// The number of the oldest event of this type that is still kept.
  std::uint64_t first_kept(std::size_t type) const { return end_[type] - kept_[type].size(); }

  const std::string process_;
  mutable std::mutex mutex_;
  mutable std::condition_variable added_;
  ByEventType<std::deque<Kept>> kept_;
  Position end_{};
};

}  // namespace weir::http
