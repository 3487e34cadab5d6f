// Link State Requests: choosing the LSAs to request, requesting them, and answering a neighbour's requests
// (RFC 2328 §10.6, §10.7 and §10.9).
#pragma once

#include "speaker/adjacency.hpp"
#include "speaker/database.hpp"

namespace weir::speaker {

class LinkStateRequests {
 public:
  LinkStateRequests(const Clock& clock, Database& database, Outbox& outbox, Adjacencies& adjacencies)
      : clock_(clock), database_(database), outbox_(outbox), adjacencies_(adjacencies) {}

  /// Puts an LSA that the neighbour has described on its request list, if the instance is newer than the stored one.
  void request_if_newer(Neighbor& neighbor, tlv::Lsa header);
  /// Sends the requests that are new or overdue. The RFC suggests one packet at a time. A window of packets keeps the
  /// workers busy, and lets loading go on past an LSA that never arrives.
  void send(Neighbor& neighbor);
  /// Answers a Link State Request at once. The answers go on no retransmission list, since the neighbour asks again.
  void receive(Neighbor& neighbor, Bytes body);

 private:
  const Clock& clock_;
  Database& database_;
  Outbox& outbox_;
  Adjacencies& adjacencies_;
};

}  // namespace weir::speaker
