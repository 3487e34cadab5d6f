#include "speaker/authenticator.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "speaker/digest.hpp"
#include "tlv/checksum.hpp"

namespace weir::speaker {
namespace {

using tlv::AuthType;

// Offsets in the packet's header.
constexpr std::size_t kChecksum = 12, kAuthType = 15, kAuthField = 16;
constexpr std::size_t kPasswordSize = 8;
/// RFC 7474 §3: the 64-bit sequence number follows the packet, and counts as authentication data.
constexpr std::size_t kExtendedSequenceSize = 8;
// RFC 7166 §4.1.
constexpr std::size_t kTrailerHeaderSize = 16;
constexpr std::uint16_t kHmacTrailer = 1;

AuthType type_of(const Key& key) {
  if (key.algorithm == Algorithm::simple) return AuthType::simple;
  return key.extended_sequence ? AuthType::cryptographic_extended : AuthType::cryptographic;
}

std::string describe(AuthType type) {
  constexpr std::array kNames{"no authentication", "a simple password", "a digest",
                              "a digest with RFC 7474's sequence numbers"};
  return raw(type) < kNames.size() ? kNames.at(raw(type)) : fmt::format("authentication type {}", raw(type));
}

std::array<std::uint8_t, kPasswordSize> password_of(const Key& key) {
  std::array<std::uint8_t, kPasswordSize> password{};
  std::copy_n(key.secret.begin(), std::min(key.secret.size(), password.size()), password.begin());
  return password;
}

/// The key with the greatest value signs. The ID breaks a tie, so that the order of the keys does not matter.
std::tuple<int, Timestamp, std::uint32_t> send_preference(const Key& key, Timestamp now) {
  if (now >= key.send_until) return {1, key.send_until, key.id};
  if (now < key.send_from) return {0, -key.send_from, key.id};
  return {2, key.send_from, key.id};
}

std::string lifetime_fault(const Key& key, Timestamp now) {
  return fmt::format("key {} is out of its time: {}", key.id,
                     now < key.accept_from ? "it is not accepted yet" : "it has expired");
}

void append64(Buffer& out, std::uint64_t value) {
  append32(out, value >> 32);
  append32(out, value);
}

std::uint64_t read64(Bytes bytes, std::size_t at) {
  return std::uint64_t{read32(bytes, at)} << 32 | read32(bytes, at + 4);
}

void sign_v2(const Key& key, Buffer& packet, const Address& source, std::uint64_t sequence) {
  packet[kAuthType] = raw(type_of(key));
  write16(packet, kChecksum, 0);
  if (key.algorithm == Algorithm::simple) {
    write16(packet, kChecksum,
            tlv::internet_checksum(slice(packet, kAuthField + kPasswordSize),
                                   tlv::ones_complement_sum(slice(packet, 0, kAuthField))));
    std::ranges::copy(password_of(key), packet.begin() + kAuthField);
    return;
  }
  const std::size_t size = digest_size(key.algorithm);
  const std::uint32_t last_word = key.extended_sequence ? key.id : sequence;
  write16(packet, kAuthField + 2, key.extended_sequence ? kExtendedSequenceSize + size : key.id << 8 | size);
  write16(packet, kAuthField + 4, last_word >> 16);
  write16(packet, kAuthField + 6, last_word);
  if (key.extended_sequence) append64(packet, sequence);
  append(packet, compute_digest(key, Version::v2, packet, source));
}

void sign_v3(const Key& key, Buffer& packet, const Address& source, std::uint64_t sequence) {
  write16(packet, kChecksum, 0);
  append16(packet, kHmacTrailer);
  append16(packet, kTrailerHeaderSize + digest_size(key.algorithm));
  append32(packet, key.id);
  append64(packet, sequence);
  append(packet, compute_digest(key, Version::v3, packet, source));
}

/// Only Hellos and Database Descriptions have an Options field.
std::optional<std::uint32_t> v3_options(tlv::Packet packet) {
  if (packet.type() == tlv::PacketType::hello) return read_low24(packet.body(), 4);
  if (packet.type() == tlv::PacketType::database_description) return read_low24(packet.body(), 0);
  return std::nullopt;
}

}  // namespace

std::string_view to_string(Algorithm algorithm) {
  constexpr std::array kNames{"simple", "md5", "hmac-sha-1", "hmac-sha-256", "hmac-sha-384", "hmac-sha-512"};
  return kNames.at(raw(algorithm));
}

std::string_view to_string(KeyVariant variant) {
  constexpr std::array kNames{"standard", "unhashed-key", "swapped-protocol-id"};
  return kNames.at(raw(variant));
}

std::size_t max_secret_size(Algorithm algorithm) {
  if (algorithm == Algorithm::simple) return kPasswordSize;
  return algorithm == Algorithm::md5 ? digest_size(algorithm) : SIZE_MAX;
}

Authenticator::Authenticator(std::vector<Key> keys) : keys_(std::move(keys)) {}

std::size_t Authenticator::overhead(Version version) const {
  std::size_t longest_digest = 0;
  for (const Key& key : keys_) longest_digest = std::max(longest_digest, digest_size(key.algorithm));
  if (!enabled() || !has_wide_sequences(version)) return longest_digest;
  return longest_digest + (version == Version::v3 ? kTrailerHeaderSize : kExtendedSequenceSize);
}

bool Authenticator::has_wide_sequences(Version version) const {
  return version == Version::v3 || std::ranges::any_of(keys_, &Key::extended_sequence);
}

const Key& Authenticator::sending_key(Version version, Timestamp now) const {
  const Key* best = nullptr;
  for (const Key& key : keys_) {
    if (serves(key.algorithm, version) && (best == nullptr || send_preference(key, now) > send_preference(*best, now)))
      best = &key;
  }
  if (best == nullptr) throw std::invalid_argument("OSPFv3 has no simple password");
  return *best;
}

std::optional<std::string> Authenticator::lifetime_warning(Version version, Timestamp now) const {
  if (!enabled()) return std::nullopt;
  const Key& key = sending_key(version, now);
  if (now >= key.send_until) return fmt::format("the last key, {}, has expired and still signs: add a new one", key.id);
  if (now < key.send_from) return fmt::format("no key may send yet, so key {} signs before its time", key.id);
  return std::nullopt;
}

void Authenticator::sign(Buffer& packet, const tlv::IpEnds& ends, std::uint64_t sequence, Timestamp now) const {
  if (!enabled()) return;
  const Version version = tlv::Packet{packet}.version();
  const Key& key = sending_key(version, now);
  if (version == Version::v2) return sign_v2(key, packet, ends.source, sequence);
  sign_v3(key, packet, ends.source, sequence);
}

bool Authenticator::accepts(const Key& key, Version version, Timestamp now) const {
  if (now < key.accept_from) return false;
  if (now < key.accept_until) return true;
  // In OSPFv2 the last key stays valid until another takes over (RFC 2328 D.3). RFC 7166 §4.6 makes no such exception.
  return version == Version::v2 && std::ranges::none_of(keys_, [&](const Key& other) {
           return other.accept_from <= now && other.accept_until > key.accept_until;
         });
}

std::string Authenticator::type_mismatch(std::string_view theirs, Version version, Timestamp now) const {
  const AuthType expected = !enabled()               ? AuthType::none
                            : version == Version::v3 ? AuthType::cryptographic
                                                     : type_of(sending_key(version, now));
  return fmt::format("authentication type mismatch: the packet has {}, and weir expects {}", theirs,
                     describe(expected));
}

Authenticator::Verdict Authenticator::verify(tlv::Packet packet, const tlv::IpEnds& ends, Timestamp now) const {
  Verdict verdict =
      packet.version() == Version::v2 ? verify_v2(packet, ends.source, now) : verify_v3(packet, ends.source, now);
  if (!verdict.fault.empty()) verdict.sequence.reset();
  return verdict;
}

Authenticator::Verdict Authenticator::verify_v2(tlv::Packet packet, const Address& source, Timestamp now) const {
  const AuthType type = packet.v2_auth_type();
  if (type == AuthType::none && !enabled()) return {};
  if (std::ranges::none_of(keys_, [&](const Key& key) { return type_of(key) == type; })) {
    return {type_mismatch(describe(type), Version::v2, now)};
  }
  const Bytes field = slice(packet.bytes, kAuthField, kPasswordSize);
  if (type == AuthType::simple) return {password_fault(field, now)};
  // An LLS block may follow the digest.
  const Bytes data = slice(packet.trailer(), 0, read8(field, 3));
  if (data.size() != read8(field, 3)) return {"the packet ends before its authentication digest does"};
  if (type == AuthType::cryptographic) {
    return {digest_fault(read8(field, 2), Version::v2, slice(packet.bytes, 0, packet.length()), data, source, now),
            AuthSequence{read32(field, 4), true}};
  }
  return {digest_fault(read32(field, 4), Version::v2, slice(packet.bytes, 0, packet.length() + kExtendedSequenceSize),
                       slice(data, kExtendedSequenceSize), source, now),
          AuthSequence{read64(data, 0)}};
}

Authenticator::Verdict Authenticator::verify_v3(tlv::Packet packet, const Address& source, Timestamp now) const {
  const std::optional<std::uint32_t> options = v3_options(packet);
  const bool announced = options ? (*options & tlv::v3_option::kAuthTrailer) != 0 : !packet.trailer().empty();
  if (announced != enabled()) {
    return {type_mismatch(announced ? "an authentication trailer" : describe(AuthType::none), Version::v3, now)};
  }
  if (!enabled()) return {};
  // An LLS block counts its length in words (RFC 5613 §2.2).
  const bool has_lls = (options.value_or(0) & tlv::v3_option::kLls) != 0;
  const std::size_t start = packet.length() + (has_lls ? 4 * read16(packet.trailer(), 2) : 0);
  const Bytes trailer = slice(packet.bytes, start);
  if (trailer.size() < kTrailerHeaderSize) return {"the packet ends before its authentication trailer does"};
  if (read16(trailer, 0) != kHmacTrailer) {
    return {type_mismatch(fmt::format("a trailer of type {}", read16(trailer, 0)), Version::v3, now)};
  }
  if (read16(trailer, 2) != trailer.size()) {
    return {fmt::format("the authentication trailer claims {} bytes and has {}", read16(trailer, 2), trailer.size())};
  }
  return {digest_fault(read16(trailer, 6), Version::v3, packet.bytes.first(start + kTrailerHeaderSize),
                       trailer.subspan(kTrailerHeaderSize), source, now),
          AuthSequence{read64(trailer, 8)}};
}

std::string Authenticator::password_fault(Bytes password, Timestamp now) const {
  std::string fault = "wrong password: the authentication keys differ";
  for (const Key& key : keys_) {
    if (key.algorithm != Algorithm::simple || !same_secret(password, password_of(key))) continue;
    if (accepts(key, Version::v2, now)) return {};
    fault = lifetime_fault(key, now);
  }
  return fault;
}

std::string Authenticator::digest_fault(std::uint32_t key_id, Version version, Bytes covered, Bytes digest,
                                        const Address& source, Timestamp now) const {
  const auto key = std::ranges::find_if(
      keys_, [&](const Key& known) { return known.id == key_id && known.algorithm != Algorithm::simple; });
  if (key == keys_.end()) return fmt::format("unknown key ID {}", key_id);
  if (!accepts(*key, version, now)) return lifetime_fault(*key, now);
  if (digest.size() != digest_size(key->algorithm)) {
    return fmt::format("wrong algorithm for key {}: the digest has {} bytes, and {} makes {}", key_id, digest.size(),
                       to_string(key->algorithm), digest_size(key->algorithm));
  }
  if (same_secret(digest, compute_digest(*key, version, covered, source))) return {};
  Key other = *key;
  for (const KeyVariant variant : {KeyVariant::standard, KeyVariant::unhashed_key, KeyVariant::swapped_protocol_id}) {
    other.variant = variant;
    if (variant == key->variant) continue;
    if (!same_secret(digest, compute_digest(other, version, covered, source))) continue;
    return fmt::format("wrong digest for key {}: the secret is right, but this neighbour needs variant = \"{}\"",
                       key_id, to_string(variant));
  }
  return fmt::format("wrong digest for key {}: the secrets differ", key_id);
}

}  // namespace weir::speaker
