// Signs and checks one interface's packets: RFC 2328 appendix D, RFC 5709, RFC 7474, and OSPFv3's trailer (RFC 7166).
#pragma once

#include "speaker/config.hpp"
#include "tlv/packet.hpp"

namespace weir::speaker {

/// These return the names used in the configuration file.
std::string_view to_string(Algorithm algorithm);
std::string_view to_string(KeyVariant variant);
/// The longest secret that the algorithm takes, in bytes.
std::size_t max_secret_size(Algorithm algorithm);
/// True if this version of OSPF can use the algorithm. OSPFv3 has no simple password.
constexpr bool serves(Algorithm algorithm, Version version) {
  return version == Version::v2 || algorithm != Algorithm::simple;
}

struct AuthSequence {
  std::uint64_t number = 0;
  /// RFC 2328's 32-bit numbers may repeat but not fall. The 64-bit numbers must rise with each packet.
  bool may_repeat = false;
};

/// An authenticator keeps no state about neighbours, so the caller must check for replays. Any number of threads may
/// use one authenticator at once.
class Authenticator {
 public:
  /// With no keys, only packets without authentication are sent and accepted.
  explicit Authenticator(std::vector<Key> keys = {});

  /// True if there are keys. OSPFv3's Hellos and Database Descriptions must then have the AT bit.
  bool enabled() const { return !keys_.empty(); }
  /// The most bytes that sign() appends.
  std::size_t overhead(Version version) const;

  /// True if sign() uses all 64 bits of its `sequence`, and not just the low 32.
  bool has_wide_sequences(Version version) const;

  /// Signs a packet from tlv::build_packet() with the newest valid key. If no key is valid, the key that expired last
  /// signs, or else the key that will be valid first. Throws std::invalid_argument if no key suits the version.
  void sign(Buffer& packet, const tlv::IpEnds& ends, std::uint64_t sequence, Timestamp now) const;

  struct Verdict {
    /// Why the packet is refused, or empty if it is accepted. The text never contains a secret.
    std::string fault;
    /// The sequence number, if the packet is accepted and has a digest.
    std::optional<AuthSequence> sequence;
  };
  /// The packet's length must fit its bytes. This does not look at the checksum.
  Verdict verify(tlv::Packet packet, const tlv::IpEnds& ends, Timestamp now) const;

  /// Returns a line for the log if sign() has to use a key outside its lifetime (RFC 2328 D.3).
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
