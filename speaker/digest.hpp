// The digests of keyed MD5 (RFC 2328 D.4.3) and HMAC-SHA (RFC 5709 §3.3, RFC 7166 §4.5, RFC 7474 §5), through OpenSSL.
#pragma once

#include "speaker/config.hpp"

namespace weir::speaker {

/// Returns zero for a simple password.
std::size_t digest_size(Algorithm algorithm);
/// `covered` is all that comes before the digest. Only OSPFv3 and RFC 7474 use `source`.
Buffer compute_digest(const Key& key, Version version, Bytes covered, const Address& source);
/// Compares in constant time, so that the time taken does not reveal where the two differ.
bool same_secret(Bytes one, Bytes other);

}  // namespace weir::speaker
