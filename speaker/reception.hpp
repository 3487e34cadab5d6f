// The checks that every received packet must pass, whatever its type (RFC 2328 §8.2, RFC 5340 §4.2.2).
#pragma once

#include <optional>
#include <variant>

#include "speaker/interface_table.hpp"
#include "speaker/outbox.hpp"

namespace weir::speaker {

/// A packet that is addressed to the speaker and fails a check is counted, and its fault is logged.
class PacketChecker {
 public:
  PacketChecker(const Clock& clock, Outbox& outbox, InterfaceTable& interfaces)
      : clock_(clock), outbox_(outbox), interfaces_(interfaces) {}

  /// Finds the receiving interface, and makes the checks that need no neighbour.
  std::optional<Screened> check(const Received& received);
  /// The same, but it counts and logs nothing, and reads only the configuration and the keys.
  std::optional<Screened> screen(const Received& received, Timestamp now) const;
  /// Makes the last check, once the neighbour is known. Returns false for a replayed packet. Any other packet restarts
  /// the neighbour's inactivity timer (RFC 4222 §2 (2)).
  bool accept_from(Neighbor& neighbor, const Received& received, std::optional<AuthSequence> sequence);

 private:
  struct Fault {
    /// The name under which the refusal is counted.
    std::string_view reason;
    std::string text;
  };

  /// Null if the packet is not for us.
  const Interface* interface_for(const Received& received) const;
  bool sent_by_us(const Received& received) const;
  static std::variant<Screened, Fault> examine(const Interface& interface, const Received& received, Timestamp now);
  static std::optional<Fault> fault_in_header(const Interface& interface, const Received& received);

  const Clock& clock_;
  Outbox& outbox_;
  InterfaceTable& interfaces_;
};

}  // namespace weir::speaker
