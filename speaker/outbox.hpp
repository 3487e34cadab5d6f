// Collects a speaker's output: signed and framed packets, events, lines for the log, and counters.
#pragma once

#include <set>

#include "speaker/clock.hpp"
#include "speaker/interface.hpp"
#include "speaker/speaker.hpp"

namespace weir::speaker {

/// The router that a warning is about. It need not be a neighbour.
struct Sender {
  const Interface& interface;
  Address address;
  RouterId router{};

  static Sender of(const Neighbor& neighbor) { return {neighbor.interface, neighbor.address, neighbor.router}; }
};

class Outbox {
 public:
  explicit Outbox(const Clock& clock) : clock_(clock) {}

  void multicast(const Interface& interface, const Address& group, tlv::PacketType type, Bytes body) {
    send(interface, {}, group, type, body);
  }
  /// Sends to the neighbour's address or, on a point-to-point network, to AllSPFRouters (RFC 2328 §8.1).
  void send_to(const Neighbor& neighbor, tlv::PacketType type, Bytes body);
  /// `mac` is ignored for a multicast destination.
  void send(const Interface& interface, const MacAddress& mac, const Address& destination, tlv::PacketType type,
            Bytes body);

  void notify(const Neighbor& neighbor, std::string_view text);
  /// Logs a warning, but only once a minute for each sender and topic.
  void warn(const Sender& sender, std::string_view topic, std::string_view text);
  /// Logs a warning about the interface itself, with the same limit.
  void warn(const Interface& interface, std::string_view topic, std::string_view text);
  /// Counts a refused packet, and warns.
  void refuse(const Sender& sender, std::string_view reason, std::string_view text);
  void count_refusal(std::string_view reason);

  Output output;
  Counters counters;

 private:
  bool time_to_warn(const Interface& interface, const Address& sender, std::string_view topic);
  std::uint64_t next_auth_sequence(bool wide);

  const Clock& clock_;
  std::uint32_t datagram_id_ = 0;
  std::uint64_t wide_auth_sequence_ = 0;
  /// The interface, sender and topic of each warning given in the current minute.
  std::set<std::tuple<std::uint32_t, Address, std::string>> warned_;
  Timestamp forget_warnings_at_{};
};

/// Names an LSA for the log, such as `router LSA 10.0.0.1 (type 1) of router 10.0.0.1`.
std::string describe(Version version, const LsaId& lsa);

}  // namespace weir::speaker
