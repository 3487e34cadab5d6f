#include "lsdb/record.hpp"

#include "tlv/grace.hpp"
#include "tlv/lsa_v3.hpp"

namespace weir::lsdb {
namespace {

std::chrono::seconds whole_seconds(Timestamp time) { return std::chrono::floor<std::chrono::seconds>(time); }

/// RFC 2328 §13.1: greater means more recent.
std::strong_ordering recency(const Record& arriving, const Record& stored) {
  const auto rank = [](tlv::Lsa lsa) {
    return std::tuple(static_cast<std::int32_t>(lsa.sequence()), lsa.checksum(), lsa.flushed());
  };
  const auto order = rank(arriving.lsa()) <=> rank(stored.lsa());
  if (std::is_neq(order)) return order;
  const int younger_by = stored.age(arriving.arrived()) - arriving.lsa().age();
  return std::abs(younger_by) > tlv::kMaxAgeDiff ? younger_by <=> 0 : std::strong_ordering::equal;
}

}  // namespace

std::uint32_t link_token(const Address& address) {
  std::uint32_t token = 0;
  for (unsigned word = 0; word < address_bits(address.family) / 32; ++word) {
    token = token * 0x9e3779b1 + address.words[word];
  }
  return token;
}

// On a LAN an LSA may come from its originator, and its flush from the designated router.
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

std::uint32_t Record::link() const {
  std::uint32_t token = 0;
  std::memcpy(&token, lsa().bytes.data() + lsa().bytes.size(), sizeof token);
  return token;
}

std::uint16_t Record::age(Timestamp now) const {
  const std::int64_t held = lsa().do_not_age() ? 0 : (whole_seconds(now) - whole_seconds(arrived())).count();
  return static_cast<std::uint16_t>(std::clamp<std::int64_t>(lsa().age() + held, lsa().age(), tlv::kMaxAge));
}

std::chrono::seconds Record::expiry() const {
  if (lsa().flushed()) return whole_seconds(arrived()) + kFlushRetention;
  if (lsa().do_not_age()) return std::chrono::seconds::max();
  return whole_seconds(arrived()) + std::chrono::seconds(tlv::kMaxAge - lsa().age());
}

Outcome judge(const Record& arriving, const Record& stored) {
  // An expired record counts as gone, so the result does not depend on when the feed sweeps it out.
  if (stored.expiry() <= whole_seconds(arriving.arrived())) return Outcome::installed;
  const auto order = recency(arriving, stored);
  if (std::is_gt(order)) return Outcome::installed;
  if (std::is_eq(order)) return Outcome::duplicate;
  const bool restart =
      stored.lsa().flushed() && arriving.arrived() - stored.arrived() >= std::chrono::seconds(tlv::kMinLsArrival);
  return restart ? Outcome::installed : Outcome::older;
}

}  // namespace weir::lsdb
