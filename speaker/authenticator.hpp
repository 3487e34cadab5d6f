// Signs and checks one interface's packets: RFC 2328 appendix D, RFC 5709, RFC 7474, and OSPFv3's trailer (RFC 7166).
#pragma once

#include "speaker/config.hpp"
#include "tlv/packet.hpp"

namespace weir::speaker {

/// As the configuration spells them.
std::string_view to_string(Algorithm algorithm);
std::string_view to_string(KeyVariant variant);
/// The most bytes that its secret can have.
std::size_t max_secret_size(Algorithm algorithm);
/// OSPFv3 has no simple password.
constexpr bool serves(Algorithm algorithm, Version version) {
  return version == Version::v2 || algorithm != Algorithm::simple;
}

struct AuthSequence {
  std::uint64_t number = 0;
  /// RFC 2328's 32-bit numbers need only not fall. The 64-bit ones must rise.
  bool may_repeat = false;
};

/// It keeps no state of neighbours: the replay check is the caller's. Any number of threads may use it.
class Authenticator {
 public:
  /// With no keys, it sends and accepts only packets without authentication.
  explicit Authenticator(std::vector<Key> keys = {});

  /// OSPFv3's Hellos and Database Descriptions must then have the AT bit.
  bool enabled() const { return !keys_.empty(); }
  /// The most that sign() appends.
  std::size_t overhead(Version version) const;

  /// Whether sign() uses all 64 bits of its `sequence`, and not just the low 32.
  bool has_wide_sequences(Version version) const;

  /// Takes a packet from tlv::build_packet(). The youngest valid key
  /// signs, or else the last to expire, or else the first to come. Throws std::invalid_argument if none serves the
  /// version.
  void sign(Buffer& packet, const tlv::IpEnds& ends, std::uint64_t sequence, Timestamp now) const;

  struct Verdict {
    /// Why the packet is refused, without any secret. Empty if it is accepted.
    std::string fault;
    /// Where a digest covers one.
    std::optional<AuthSequence> sequence;
  };
  /// The packet's length must fit its bytes. This does not look at the checksum.
  Verdict verify(tlv::Packet packet, const tlv::IpEnds& ends, Timestamp now) const;

  /// A line for the log, while sign() has to use a key outside its time (RFC 2328 D.3).
  std::optional<std::string> lifetime_warning(Version version, Timestamp now) const;

 private:
  const Key& sending_key(Version version, Timestamp now) const;
  bool accepts(const Key& key, Version version, Timestamp now) const;
  std::string type_mismatch(std::string_view theirs, Version version, Timestamp now) const;
  Verdict verify_v2(tlv::Packet packet, const Address& source, Timestamp now) const;
  Verdict verify_v3(tlv::Packet packet, const Address& source, Timestamp now) const;
  std::string password_fault(Bytes password, Timestamp now) const;
  std::string digest_fault(std::uint32_t key_id, Version version, Bytes covered, Bytes digest, const Address& source,
                           Timestamp now) const;

  std::vector<Key> keys_;
};

}  // namespace weir::speaker
