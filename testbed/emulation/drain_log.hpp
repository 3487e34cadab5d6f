// The history of each link that is shut down, as an engine beside the listener sees it.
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
    /// The end that was told to shut it down.
    EndId end{};
    std::size_t step = 0;
    Millis shut_at{};
    std::optional<Millis> ended_at;
    /// Since when, if it is drained.
    std::optional<Millis> drained_at;
    /// The last that was seen, and which end advertised it.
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
  /// The customer's database has changed.
  void stir(std::uint32_t customer);
  bool stirred() const { return !stirred_.empty(); }
  /// Takes the drain states of those customers from the engine, as having held since `since`.
  void look(const Engine& engine, Millis since);

  const std::vector<Entry>& entries() const { return entries_; }
  /// Null unless the link is shut down now.
  const Entry* find(EndId end) const;
  const Counts& counts() const { return counts_; }
  /// The counts after each change.
  const std::vector<Sample>& timeline() const { return timeline_; }
  /// Sorted: the routers that still send over a link in use.
  std::vector<NodeId> blame(const Entry& entry) const;

 private:
  /// A customer, a router, its local end, and its neighbour unless that is a LAN, whose Link ID may change.
  using Name = std::tuple<std::uint32_t, RouterId, std::uint32_t, std::uint32_t>;

  void sample(Millis time);

  const Wiring& wiring_;
  const Network& network_;
  std::vector<Entry> entries_;
  /// By link.
  std::unordered_map<std::uint32_t, std::size_t> open_;
  std::unordered_map<std::uint32_t, std::size_t> open_by_customer_;
  std::map<Name, EndId> ends_;
  std::set<std::uint32_t> stirred_;
  Counts counts_{};
  std::vector<Sample> timeline_;
};

}  // namespace weir::testbed
