#include "tlv/build.hpp"

#include <stdexcept>

#include "tlv/checksum.hpp"

namespace weir::tlv {

Buffer build_lsa(Version version, std::uint16_t type, const LsaHeader& header, Bytes body) {
  const std::size_t length = Lsa::kHeaderSize + body.size();
  if (length > Lsa::kMaxSize) {
    throw std::length_error("router " + to_string(header.router) + " needs an LSA of " + std::to_string(length) +
                            " bytes, and an LSA ends at 65535");
  }
  Buffer lsa;
  lsa.reserve(length);
  append16(lsa, header.age);
  append16(lsa, version == Version::v2 ? header.v2_options << 8 | type : type);
  append32(lsa, header.id);
  append32(lsa, raw(header.router));
  append32(lsa, header.sequence);
  append32(lsa, static_cast<std::uint32_t>(length));
  append(lsa, body);
  set_lsa_checksum(lsa);
  return lsa;
}

Buffer flush_of(Bytes lsa) {
  Buffer flush(lsa.begin(), lsa.end());
  write16(flush, 0, kMaxAge);
  return flush;
}

void append_tlv(Buffer& out, std::uint16_t type, Bytes value) {
  append16(out, type);
  append16(out, static_cast<std::uint32_t>(value.size()));
  append(out, value);
  out.resize(out.size() + (4 - value.size() % 4) % 4);
}

Buffer words(std::initializer_list<std::uint32_t> values) {
  Buffer out;
  out.reserve(4 * values.size());
  for (const std::uint32_t value : values) append32(out, value);
  return out;
}

Buffer router_info_body(std::uint32_t capabilities) {
  Buffer body;
  append_tlv(body, router_info::kInformational, words({capabilities}));
  append_tlv(body, router_info::kFunctional, words({capabilities & router_info::kTwoPartMetric}));
  return body;
}

}  // namespace weir::tlv
