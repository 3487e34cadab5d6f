#include "speaker/digest.hpp"

#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/hmac.h>

#include <stdexcept>

namespace weir::speaker {
namespace {

constexpr std::uint32_t kApad = 0x878fe1f3;
/// RFC 7166 §7 and RFC 7474 §9.
constexpr std::uint16_t kOspfv3ProtocolId = 1, kOspfv2ProtocolId = 3;

const EVP_MD* hash_of(Algorithm algorithm) {
  constexpr std::array kHashes{EVP_md_null, EVP_md5, EVP_sha1, EVP_sha256, EVP_sha384, EVP_sha512};
  return kHashes.at(raw(algorithm))();
}

void require(bool succeeded) {
  if (!succeeded)
    throw std::runtime_error("OpenSSL cannot compute a key's digest: its policy may forbid the algorithm");
}

Buffer hash(Algorithm algorithm, Bytes bytes) {
  Buffer digest(digest_size(algorithm));
  require(EVP_Digest(bytes.data(), bytes.size(), digest.data(), nullptr, hash_of(algorithm), nullptr) == 1);
  return digest;
}

/// Prepares the key that RFC 5709 §3.3 calls Ko, but without the zero padding, which HMAC adds itself.
Buffer hmac_key(const Key& key, Version version) {
  Buffer bytes(key.secret.begin(), key.secret.end());
  if (version == Version::v3) {
    append16(bytes, key.variant == KeyVariant::swapped_protocol_id ? kOspfv3ProtocolId << 8 : kOspfv3ProtocolId);
  } else if (key.extended_sequence) {
    append16(bytes, kOspfv2ProtocolId);
  }
  const bool hashed = bytes.size() > digest_size(key.algorithm) && key.variant != KeyVariant::unhashed_key;
  return hashed ? hash(key.algorithm, bytes) : bytes;
}

/// RFC 7166 defines no MD5. FRRouting's is HMAC with a block no longer than the digest, which OpenSSL does not offer.
Buffer short_block_hmac(Buffer secret, Bytes text) {
  secret.resize(digest_size(Algorithm::md5));
  const auto pass = [&](std::uint8_t pad, Bytes bytes) {
    Buffer input = secret;
    for (std::uint8_t& byte : input) byte ^= pad;
    append(input, bytes);
    return hash(Algorithm::md5, input);
  };
  return pass(0x5c, pass(0x36, text));
}

}  // namespace

std::size_t digest_size(Algorithm algorithm) { return EVP_MD_get_size(hash_of(algorithm)); }

Buffer compute_digest(const Key& key, Version version, Bytes covered, const Address& source) {
  Buffer digest(digest_size(key.algorithm));
  const std::size_t size = covered.size() + digest.size();
  Buffer text;
  text.reserve(size);
  text.assign(covered.begin(), covered.end());
  if (key.algorithm == Algorithm::md5 && version == Version::v2) {
    text.insert(text.end(), key.secret.begin(), key.secret.end());
    text.resize(size);
    return hash(key.algorithm, text);
  }
  if (version == Version::v3 || key.extended_sequence) append(text, source);
  while (text.size() < size) append32(text, kApad);
  const Buffer secret = hmac_key(key, version);
  if (key.algorithm == Algorithm::md5) return short_block_hmac(secret, text);
  require(HMAC(hash_of(key.algorithm), secret.data(), static_cast<int>(secret.size()), text.data(), text.size(),
               digest.data(), nullptr) != nullptr);
  return digest;
}

bool same_secret(Bytes one, Bytes other) {
  return one.size() == other.size() && CRYPTO_memcmp(one.data(), other.data(), one.size()) == 0;
}

}  // namespace weir::speaker
