// The checks that every received packet must pass, whatever its type (RFC 2328 §8.2, RFC 5340 §4.2.2).
#pragma once

#include <optional>

#include "speaker/interface_table.hpp"
#include "speaker/outbox.hpp"

namespace weir::speaker {

/// A packet that is addressed to the speaker and fails a check is counted, and its fault is logged.
class PacketChecker {
 public:
  /// A packet whose header and authentication are in order.
  struct Checked {
    Interface& interface;
    std::optional<AuthSequence> sequence;
  };

  PacketChecker(const Clock& clock, Outbox& outbox, InterfaceTable& interfaces)
      : clock_(clock), outbox_(outbox), interfaces_(interfaces) {}

  /// Finds the receiving interface, and makes the checks that need no neighbour.
  std::optional<Checked> check(const Received& received);
  /// Makes the last check, once the neighbour is known. Returns false for a replayed packet. Any other packet restarts
  /// the neighbour's inactivity timer (RFC 4222 §2 (2)).
  bool accept_from(Neighbor& neighbor, const Received& received, std::optional<AuthSequence> sequence);

 private:
  Interface* interface_for(const Received& received);
  bool sent_by_us(const Received& received) const;
  bool header_acceptable(const Sender& sender, const Received& received);

  const Clock& clock_;
  Outbox& outbox_;
  InterfaceTable& interfaces_;
};

}  // namespace weir::speaker
