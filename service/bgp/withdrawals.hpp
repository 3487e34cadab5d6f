// Tracks the flooding scopes that are withdrawn from BGP-LS peers because weir no longer hears their changes, and so
// would export stale topology (RFC 9552 §5.9).
#pragma once

#include <set>

#include "speaker/status.hpp"

namespace weir::service {

/// Each withdrawal and each return is logged. One thread at a time may use the object.
class BgpWithdrawals {
 public:
  /// A scope is withdrawn once it has gone unheard for `grace` without a break.
  explicit BgpWithdrawals(std::chrono::seconds grace) : grace_(grace) {}

  /// Takes the scopes from Databases::disconnected_scopes(): those with no Full neighbour, or whose mirror port may
  /// have missed LSAs. BgpReader leaves out the routes of a withdrawn scope. Returns the domains in which a scope has
  /// just been withdrawn or has just come back.
  std::set<DomainId> update(const std::set<speaker::FloodingScope>& unheard, Timestamp now);
  bool contains(const speaker::FloodingScope& scope) const { return withdrawn_.contains(scope); }

 private:
  std::chrono::seconds grace_;
  std::map<speaker::FloodingScope, Timestamp> unheard_since_;
  std::set<speaker::FloodingScope> withdrawn_;
};

}  // namespace weir::service
