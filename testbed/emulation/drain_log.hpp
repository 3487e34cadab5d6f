// The history of each link that is shut down, as seen by an engine that reads the listener's flood.
#pragma once

#include <set>

#include "analysis/drain/drain_state.hpp"
#include "engine/engine.hpp"
#include "testbed/emulation/scenario.hpp"

namespace weir::testbed {

class DrainLog {
 public:
  /// One link, from its shutdown until it is restored or fails.
  struct Entry {
    /// The end at which the operator asked for the shutdown.
    EndId end{};
    std::size_t step = 0;
    Millis shut_at{};
    std::optional<Millis> ended_at;
    /// If the link is drained, the time at which it became so.
    std::optional<Millis> drained_at;
    /// The last drain state that the engine reported, and the end that advertised the flag.
    std::optional<Drain> drain;
    EndId flagged_at{};

    LinkState state() const { return drain ? LinkState{raw(drain->state)} : LinkState::unflagged; }
  };
  using Counts = std::array<std::uint64_t, kLinkStates>;
  struct Sample {
    Millis time{};
    Counts counts{};
  };

  explicit DrainLog(const Wiring& wiring) : wiring_(wiring), network_(wiring.network()) {}

  /// Opens and closes entries for the links of a step that has been applied.
  void follow(const Target& target, std::size_t step, Millis now);
  /// Notes that the customer's database has changed, so that update() reads its drain states again.
  void mark_dirty(std::uint32_t customer);
  bool has_dirty() const { return !dirty_customers_.empty(); }
  /// Reads the drain states of the dirty customers from the engine, and records them as having held from `since`.
  void update(const Engine& engine, Millis since);

  const std::vector<Entry>& entries() const { return entries_; }
  /// Returns the link's entry, or null unless the link is shut down now.
  const Entry* find(EndId end) const;
  const Counts& counts() const { return counts_; }
  /// The counts after each change.
  const std::vector<Sample>& timeline() const { return timeline_; }
  /// Returns the routers that have not raised their metric and so still send over the link, sorted.
  std::vector<NodeId> blame(const Entry& entry) const;

 private:
  /// Identifies an end as the engine reports it: by customer, router, local address or ID, and neighbour. The neighbour
  /// is zero for a LAN, because a LAN's Link ID changes with its designated router.
  using Name = std::tuple<std::uint32_t, RouterId, std::uint32_t, std::uint32_t>;

  void sample(Millis time);

  const Wiring& wiring_;
  const Network& network_;
  std::vector<Entry> entries_;
  /// For each link that is shut down now, the index of its entry.
  std::unordered_map<std::uint32_t, std::size_t> open_;
  std::unordered_map<std::uint32_t, std::size_t> open_by_customer_;
  std::map<Name, EndId> ends_;
  std::set<std::uint32_t> dirty_customers_;
  Counts counts_{};
  std::vector<Sample> timeline_;
};

}  // namespace weir::testbed
