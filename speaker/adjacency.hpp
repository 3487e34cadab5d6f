// Decides who becomes adjacent: the neighbour state machine (RFC 2328 §10.3 and §10.4) and the election (§9.4).
#pragma once

#include <functional>
#include <string_view>

#include "speaker/outbox.hpp"

namespace weir::speaker {

/// Causes of a neighbour's fall to state Down, for the log.
constexpr std::string_view kCauseInactivity = "nothing heard for the dead interval";
constexpr std::string_view kCauseLinkDown = "the link is down";

/// Every change of a neighbour's state goes through this class. Each `cause` is reported with the change.
class Adjacencies {
 public:
  /// Called when the links that an interface gives its Router-LSA may have changed.
  using LinksChanged = std::function<void(const Interface&)>;

  Adjacencies(const Clock& clock, Outbox& outbox, LinksChanged on_links_changed)
      : clock_(clock), outbox_(outbox), on_links_changed_(std::move(on_links_changed)) {}

  /// A state of ExStart or lower clears the neighbour's exchange and its lists.
  void set_state(Neighbor& neighbor, NeighborState state, std::string_view cause);
  /// The event 2-WayReceived.
  void two_way_received(Neighbor& neighbor);
  /// Enters ExStart. This is also the action for the events SeqNumberMismatch and BadLSReq.
  void start_exchange(Neighbor& neighbor, std::string_view cause);
  /// Raises the event LoadingDone if the neighbour is in state Loading and its request list is empty.
  void check_loading_done(Neighbor& neighbor);
  /// The event NeighborChange, which runs the election, and then the event AdjOK? for each neighbour.
  void review(Interface& interface);
  /// Takes the matching neighbours to state Down and deletes them.
  void drop_neighbors(Interface& interface, std::string_view cause,
                      const std::function<bool(const Neighbor&)>& matches);
  /// Reports a change to the Router-LSA's links that involves no change of state.
  void links_changed(const Interface& interface) const { on_links_changed_(interface); }

 private:
  void choose_sole_adjacency(Interface& interface);

  const Clock& clock_;
  Outbox& outbox_;
  LinksChanged on_links_changed_;
  std::uint64_t last_adjacency_id_ = 0;
};

}  // namespace weir::speaker
