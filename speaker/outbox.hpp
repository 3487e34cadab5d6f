// Collects what a speaker gives out: signed and framed packets, events, warnings and counts.
#pragma once

#include <set>

#include "speaker/interface.hpp"
#include "speaker/speaker.hpp"

namespace weir::speaker {

/// Whom a warning is about.
struct Sender {
  const Interface& interface;
  Address address;
  RouterId router{};

  static Sender of(const Neighbor& neighbor) { return {neighbor.interface, neighbor.address, neighbor.router}; }
};

class Outbox {
 public:
  void multicast(const Interface& interface, const Address& group, tlv::PacketType type, Bytes body, Timestamp now) {
    send(interface, {}, group, type, body, now);
  }
  /// To the neighbour's address or, on a point-to-point network, to AllSPFRouters (RFC 2328 §8.1).
  void send_to(const Neighbor& neighbor, tlv::PacketType type, Bytes body, Timestamp now);

  /// `mac` is ignored for a multicast destination.
  void send(const Interface& interface, const MacAddress& mac, const Address& destination, tlv::PacketType type,
            Bytes body, Timestamp now);

  void notify(const Neighbor& neighbor, std::string_view text);
  /// A sender gets one line a minute on each topic.
  void warn(const Sender& sender, std::string_view topic, std::string_view text, Timestamp now);
  /// The same for the interface itself.
  void warn(const Interface& interface, std::string_view topic, std::string_view text, Timestamp now);
  /// Counts a refused packet, and warns.
  void refuse(const Sender& sender, std::string_view reason, std::string_view text, Timestamp now);
  void count_refusal(std::string_view reason);

  Output output;
  Counters counters;

 private:
  bool time_to_warn(const Interface& interface, const Address& sender, std::string_view topic, Timestamp now);
  std::uint64_t next_auth_sequence(bool wide, Timestamp now);

  std::uint32_t datagram_id_ = 0;
  std::uint64_t wide_auth_sequence_ = 0;
  std::set<std::tuple<std::uint32_t, Address, std::string>> warned_;
  Timestamp forget_warnings_at_{};
};

/// Such as `router LSA 10.0.0.1 (type 1) of router 10.0.0.1`.
std::string describe(Version version, const LsaId& lsa);

}  // namespace weir::speaker
