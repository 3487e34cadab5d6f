// The Hello protocol, which discovers neighbours (RFC 2328 §9.5 and §10.5, RFC 5340 §4.2.1.1 and §4.2.2.1).
#pragma once

#include "speaker/adjacency.hpp"

namespace weir::speaker {

class HelloProtocol {
 public:
  HelloProtocol(const Clock& clock, Outbox& outbox, Adjacencies& adjacencies)
      : clock_(clock), outbox_(outbox), adjacencies_(adjacencies) {}

  void send_if_due(Interface& interface);
  /// Sends a Hello that lists nobody, which makes each neighbour end its adjacency without waiting for the dead
  /// interval.
  void send_goodbye(Interface& interface);
  /// If the frame gives the MAC address of a configured neighbour that was asked for it, sends that neighbour a Hello.
  void receive_address_answer(Interface& interface, Bytes frame);

  /// Compares a Hello's parameters with the interface's. A mismatch is counted and logged.
  bool acceptable(const Sender& sender, const tlv::Hello& hello);
  /// Creates the sender of an acceptable Hello, in state Down. Returns null if the interface has too many neighbours.
  Neighbor* add_neighbor(Interface& interface, const Sender& sender);
  void receive(Neighbor& neighbor, const tlv::Hello& hello, const Received& received);

 private:
  void send(Interface& interface, Bytes body);
  void resolve_unheard_neighbors(Interface& interface);

  const Clock& clock_;
  Outbox& outbox_;
  Adjacencies& adjacencies_;
};

}  // namespace weir::speaker
