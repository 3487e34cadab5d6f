#include "lsdb/record.hpp"

#include "tlv/grace.hpp"
#include "tlv/lsa_v3.hpp"

namespace weir::lsdb {

std::uint32_t link_token(const Address& address) {
  std::uint32_t token = 0;
  for (unsigned word = 0; word < address_bits(address.family) / 32; ++word) {
    token = token * 0x9e3779b1 + address.words[word];
  }
  return token;
}

// On a LAN an LSA may come from its originator and its flush from the designated router. So the sender identifies the
// link only where the LSA itself does not.
std::uint32_t Key::link_of(const Arrival& arrival, tlv::Lsa link_scope_lsa) {
  const Version version = version_of(arrival.domain.protocol);
  const bool grace = tlv::GraceLsa::is(version, link_scope_lsa);
  if (version == Version::v3 && (grace || tlv::v3::base_type(link_scope_lsa.type(version)) == tlv::v3_type::kLink)) {
    return 0;
  }
  const auto address = grace ? tlv::GraceLsa{link_scope_lsa}.interface_address() : std::nullopt;
  return address.value_or(link_token(arrival.sender));
}

static_assert(sizeof(Record) == 16);

}  // namespace weir::lsdb
