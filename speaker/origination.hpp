// Self-originated LSAs: their origination, refresh and flush (RFC 2328 §12.4, §13.4 and §14.1).
#pragma once

#include <map>
#include <set>

#include "speaker/flooding.hpp"
#include "speaker/interface_table.hpp"

namespace weir::speaker {

/// A neighbour discards an instance that follows the last within MinLSArrival (1 s), so we wait a little longer.
constexpr std::chrono::milliseconds kPastMinLsArrival{1200};

/// A listener originates a Router-LSA for each of its router IDs in each area, and in OSPFv2 a Router Information LSA
/// beside it. Every speaker originates a Link-LSA for each OSPFv3 interface.
class Originator {
 public:
  /// Schedules each of those LSAs for the first originate_due().
  Originator(Clock& clock, Database& database, Outbox& outbox, InterfaceTable& interfaces, Flooder& flooder);

  /// Call this when a link of the interface may have come or gone. The Router-LSA is rebuilt when the timers next run,
  /// so many changes at once cost one pass over the adjacencies.
  void mark_router_lsa_dirty(const Interface& interface);
  /// Originates each LSA that has changed or needs a refresh, but no more often than MinLSInterval.
  void originate_due();
  /// When the next LSA is due.
  Timestamp deadline() const;

  /// §13.4: reacts to a newer instance, from the network, of an LSA with one of our router IDs.
  void receive_self_originated(const lsdb::Key& key, Interface& interface);
  /// True if an LSA in the interface's domain has a listener's router ID, but this run neither originates it nor had
  /// it injected.
  bool is_leftover(const lsdb::Key& key, const Interface& interface) const;
  /// §14.1: ages an LSA in the interface's scope prematurely, and floods it.
  void flush(const lsdb::Key& key, Interface& interface);
  /// Installs and floods the caller's LSA. If this class was originating that LSA, it stops.
  void inject(DomainId domain_id, AreaId area, tlv::Lsa lsa);

  /// Flushes every LSA that this class originates, and originates none again.
  void withdraw_all();
  /// True if any of those LSAs is still on a retransmission list.
  bool awaits_acknowledgment() const;
  void retransmit_unacknowledged();

 private:
  struct OriginatedLsa {
    /// An interface in the LSA's flooding scope.
    Interface* interface = nullptr;
    Buffer body;
    Timestamp originated = Timestamp::min();
    Timestamp due{};
    /// When a newer instance last came from the network.
    Timestamp contested = Timestamp::min();
    /// True if this is a Router-LSA whose body may no longer match the adjacencies.
    bool dirty = false;
  };

  void add_lsas_of(Interface& interface);
  void schedule_new_instance(OriginatedLsa& lsa) const;
  void originate(const lsdb::Key& key, OriginatedLsa& lsa);
  void install_and_flood(const lsdb::Key& key, tlv::Lsa lsa, Interface* link);

  Clock& clock_;
  Database& database_;
  Outbox& outbox_;
  InterfaceTable& interfaces_;
  Flooder& flooder_;
  std::map<lsdb::Key, OriginatedLsa> lsas_;
  /// The LSAs with a listener's router ID that the caller has injected, and so maintains.
  std::set<lsdb::Key> injected_;
  bool withdrawn_ = false;
};

}  // namespace weir::speaker
