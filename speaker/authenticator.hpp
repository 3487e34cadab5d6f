// Signs and checks one interface's packets: RFC 2328 appendix D, RFC 5709, and OSPFv3's trailer (RFC 7166).
#pragma once

#include "speaker/config.hpp"
#include "tlv/packet.hpp"

namespace weir::speaker {

/// It keeps no state of neighbours: the replay check is the caller's. Any number of threads may use it.
class Authenticator {
 public:
  /// With no keys, it sends and accepts only packets without authentication.
  explicit Authenticator(std::vector<Key> keys = {});

  /// OSPFv3's Hellos and Database Descriptions must then have the AT bit.
  bool enabled() const { return !keys_.empty(); }
  /// The most that sign() appends.
  std::size_t overhead(Version version) const;

  /// Takes a packet from tlv::build_packet(). OSPFv2 uses the low 32 bits of `sequence`.
  void sign(Buffer& packet, const tlv::IpEnds& ends, std::uint64_t sequence, Timestamp now) const;

  struct Verdict {
    /// Why the packet is refused, without any secret. Empty if it is accepted.
    std::string fault;
    /// Where a digest covers one.
    std::optional<std::uint64_t> sequence;
  };
  /// The packet's length must fit its bytes. This does not look at the checksum.
  Verdict verify(tlv::Packet packet, const tlv::IpEnds& ends, Timestamp now) const;

 private:
  std::vector<Key> keys_;
};

}  // namespace weir::speaker
