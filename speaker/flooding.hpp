// Reliable flooding: Link State Updates, their retransmission and their acknowledgment (RFC 2328 §13).
#pragma once

#include "speaker/adjacency.hpp"
#include "speaker/database.hpp"

namespace weir::speaker {

/// The workers have already compared each received LSA with the store and installed it if it was newer, so this class
/// does the rest of §13. Receiving and flooding only add to the neighbours' lists. The two send methods make the
/// packets.
class Flooder {
 public:
  Flooder(const Clock& clock, Database& database, Outbox& outbox, Adjacencies& adjacencies)
      : clock_(clock), database_(database), outbox_(outbox), adjacencies_(adjacencies) {}

  /// §13 (5b), (5c) and (5e): floods and acknowledges an LSA that was installed. `sender` is null if its adjacency has
  /// ended since the LSA arrived.
  void receive_newer(const Interface& interface, Neighbor* sender, const Installed& lsa);
  /// §13 (6) to (8): handles a duplicate of the stored instance, or an older instance.
  void receive_not_newer(Neighbor& sender, const Installed& lsa);
  /// §13.7.
  void receive_acknowledgment(Neighbor& neighbor, Bytes body);

  /// §13.3: queues an LSA for the neighbours in its scope. An LSA of link scope goes out on `link` only. `sender` is
  /// null if no neighbour sent the LSA.
  void flood(const OspfDomain& domain, const lsdb::Key& key, Recency instance, const Interface* link,
             const Neighbor* sender);
  /// True if the LSA is on the retransmission list of any neighbour in its scope.
  static bool awaits_acknowledgment(const OspfDomain& domain, const lsdb::Key& key);
  /// If the LSA is on the neighbour's retransmission list, makes it the next to be sent, by unicast.
  static void retransmit_first(Neighbor& neighbor, const LsaId& lsa);

  /// §13.6: sends what is new or overdue on the retransmission list, as far as the window allows.
  void send_updates(Neighbor& neighbor);
  /// §13.5. Acknowledgments are delayed only until the timers next run, which is enough to fill packets in a storm.
  void send_acknowledgments(Interface& interface);

 private:
  void flood_on(Interface& interface, const LsaId& lsa, Recency instance, const Neighbor* sender);

  const Clock& clock_;
  Database& database_;
  Outbox& outbox_;
  Adjacencies& adjacencies_;
};

}  // namespace weir::speaker
