// The database exchange: Database Description packets, as master and as slave (RFC 2328 §10.6 and §10.8).
#pragma once

#include "speaker/origination.hpp"
#include "speaker/request.hpp"

namespace weir::speaker {

/// Takes a neighbour from state ExStart to Loading or Full.
class DatabaseExchange {
 public:
  DatabaseExchange(const Clock& clock, Database& database, Outbox& outbox, Adjacencies& adjacencies,
                   LinkStateRequests& requests, Originator& originator)
      : clock_(clock),
        database_(database),
        outbox_(outbox),
        adjacencies_(adjacencies),
        requests_(requests),
        originator_(originator) {}

  void receive(Neighbor& neighbor, tlv::Description description);
  /// Sends the first packet of an exchange, or retransmits the last packet if its answer is overdue.
  void send_if_due(Neighbor& neighbor);

 private:
  bool mtu_acceptable(const Neighbor& neighbor, std::uint16_t mtu);
  bool negotiate(Neighbor& neighbor, const tlv::Description& description);
  void make_summary_list(Neighbor& neighbor);
  void accept(Neighbor& neighbor, const tlv::Description& description);
  void compose(Neighbor& neighbor);
  void send(Neighbor& neighbor);

  const Clock& clock_;
  Database& database_;
  Outbox& outbox_;
  Adjacencies& adjacencies_;
  LinkStateRequests& requests_;
  Originator& originator_;
};

}  // namespace weir::speaker
