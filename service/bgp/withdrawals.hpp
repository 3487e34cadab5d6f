// Which parts of the topology are kept from BGP-LS peers, because weir no longer hears of their changes (RFC 9552
// §5.9).
#pragma once

#include <set>

#include "speaker/status.hpp"

namespace weir::service {

/// It logs each withdrawal and each return. One thread at a time.
class BgpWithdrawals {
 public:
  /// A scope is withdrawn once it has been deaf for this long.
  explicit BgpWithdrawals(std::chrono::seconds grace) : grace_(grace) {}

  /// Takes the scopes that are deaf now. Returns the domains in which a scope was withdrawn or has come back.
  std::set<DomainId> update(const std::set<speaker::FloodingScope>& unheard, Timestamp now);
  bool contains(const speaker::FloodingScope& scope) const { return withdrawn_.contains(scope); }

 private:
  std::chrono::seconds grace_;
  std::map<speaker::FloodingScope, Timestamp> unheard_since_;
  std::set<speaker::FloodingScope> withdrawn_;
};

}  // namespace weir::service
