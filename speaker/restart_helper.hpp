// Helps a neighbour through its graceful restart (RFC 3623 §3, RFC 5187).
//
// §3.2 (3) ends the help when the topology changes, to prevent loops through the helper, but lets a helper turn that
// off. weir does so, since no path leads through it. The restart also needs weir's link back to the neighbour
// (identities.hpp). The routers that do forward for the neighbour each end their own help.
#pragma once

#include "speaker/adjacency.hpp"
#include "speaker/database.hpp"

namespace weir::speaker {

/// A restarting neighbour is not deleted when it falls silent or its link goes down. It is only taken to state Down,
/// and stays in the Router-LSA and in the election until its grace period ends.
class RestartHelper {
 public:
  RestartHelper(const Clock& clock, Database& database, Outbox& outbox, Adjacencies& adjacencies)
      : clock_(clock), database_(database), outbox_(outbox), adjacencies_(adjacencies) {}

  /// Starts, extends or ends the help, as the stored instance of this Grace-LSA asks.
  void receive_grace_lsa(Interface& interface, const lsdb::Key& key);
  /// Ends the grace periods that have run out, and suspends the restarting neighbours that have fallen silent.
  void run_timers(Interface& interface);
  /// Suspends the restarting neighbours. Behind a switch they have not seen the link fail, and still expect our help.
  void link_down(Interface& interface);

 private:
  void suspend(Neighbor& neighbor, std::string_view cause);
  void stop_helping(Neighbor& neighbor, std::string_view cause);

  const Clock& clock_;
  Database& database_;
  Outbox& outbox_;
  Adjacencies& adjacencies_;
};

}  // namespace weir::speaker
