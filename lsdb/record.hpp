// One stored instance of an LSA, its key, and the rule for which of two instances stays.
#pragma once

#include <compare>
#include <cstdlib>
#include <cstring>
#include <memory>
#include <tuple>

#include "base/hash.hpp"
#include "base/memory.hpp"
#include "tlv/address.hpp"
#include "tlv/lsa.hpp"

namespace weir::lsdb {

/// Where and when a packet's LSAs arrived.
struct Arrival {
  DomainId domain;
  AreaId area{};
  /// The packet's IP source.
  Address sender;
  Timestamp time{};
};

/// Identifies an LSA. The flooding scope follows from the type, and `area` and `link` are zero where the scope is wider
/// than they are.
struct Key {
  InstanceId instance{};
  Protocol protocol{};
  std::uint16_t type = 0;
  AreaId area{};
  /// Tells apart the links of link-scope LSAs. It is usually link_token() of the packet's sender. It is zero if the
  /// LSA's ID names the interface, and the interface's address if a grace-LSA gives one.
  std::uint32_t link = 0;
  std::uint32_t id = 0;
  RouterId router{};

  static Key of(const Arrival& arrival, tlv::Lsa lsa) {
    const Version version = version_of(arrival.domain.protocol);
    const std::uint16_t type = lsa.type(version);
    const tlv::Scope scope = tlv::scope_of(version, type);
    return {arrival.domain.instance,
            arrival.domain.protocol,
            type,
            scope != tlv::Scope::as ? arrival.area : AreaId{},
            scope == tlv::Scope::link ? link_of(arrival, lsa) : 0,
            lsa.id(),
            lsa.advertising_router()};
  }
  static std::uint32_t link_of(const Arrival& arrival, tlv::Lsa link_scope_lsa);

  DomainId domain() const { return {instance, protocol}; }
  tlv::Scope scope() const { return tlv::scope_of(version_of(protocol), type); }
  std::uint64_t hash() const {
    const std::uint64_t scope = join_words(raw(instance), raw(area)) * 0x9fb21c651e98df25;
    return hash_word(join_words(id, raw(router)), hash_word(scope + join_words(link, raw(protocol) << 16 | type)));
  }
  bool operator==(const Key&) const = default;
  auto operator<=>(const Key&) const = default;
};

/// Reduces an address to 32 bits that stand for its link. For IPv4 the token is the address itself.
std::uint32_t link_token(const Address& address);

inline std::chrono::seconds whole_seconds(Timestamp time) { return std::chrono::floor<std::chrono::seconds>(time); }

/// One immutable instance of an LSA. The wire bytes follow the record in the same allocation, and are the only copy.
class Record {
 public:
  struct Free {
    void operator()(const Record* record) const { ::operator delete(const_cast<Record*>(record)); }
  };
  using Ptr = std::unique_ptr<const Record, Free>;

  /// How long a flush is remembered, so that its retransmissions do not look new.
  static constexpr std::chrono::seconds kFlushRetention{60};

  /// `lsa` must have passed tlv::validate().
  static Ptr make(const Key& key, Timestamp arrived, tlv::Lsa lsa) {
    return make(allocate_for(key, lsa), key, arrived, lsa);
  }
  /// make() in two steps. This one allocates the memory and starts to fetch it, since it may be in no cache or in
  /// another core's. The make() below then fills it.
  static Ptr allocate_for(const Key& key, tlv::Lsa lsa) {
    const std::size_t size = sizeof(Record) + lsa.bytes.size() + (key.link != 0 ? sizeof key.link : 0);
    auto* const room = static_cast<char*>(::operator new(size));
    for (const std::size_t at : {std::size_t{0}, size / 2, size - 1}) prefetch_line_to_write(room + at);
    return Ptr(reinterpret_cast<Record*>(room));
  }
  static Ptr make(Ptr room, const Key& key, Timestamp arrived, tlv::Lsa lsa) {
    auto* const record = new (const_cast<Record*>(room.release())) Record(key, arrived);
    auto* const bytes = reinterpret_cast<std::uint8_t*>(record + 1);
    if (const std::uint32_t token = key.link; token != 0) std::memcpy(bytes + lsa.bytes.size(), &token, sizeof token);
    std::memcpy(bytes, lsa.bytes.data(), lsa.bytes.size());
    return Ptr(record);
  }

  tlv::Lsa lsa() const {
    const auto* bytes = reinterpret_cast<const std::uint8_t*>(this + 1);
    return {{bytes, tlv::Lsa{{bytes, tlv::Lsa::kHeaderSize}}.length()}};
  }
  /// Starts to fetch the record and its LSA's header.
  void prefetch() const {
    prefetch_line(this);
    prefetch_line(reinterpret_cast<const char*>(this + 1) + tlv::Lsa::kHeaderSize - 1);
  }
  Key key() const {
    const tlv::Lsa header{{reinterpret_cast<const std::uint8_t*>(this + 1), tlv::Lsa::kHeaderSize}};
    const auto protocol = static_cast<Protocol>(protocol_);
    return {instance_,
            protocol,
            header.type(version_of(protocol)),
            area_,
            has_link_ ? link() : 0,
            header.id(),
            header.advertising_router()};
  }
  /// These two give parts of key() more cheaply.
  AreaId area() const { return area_; }
  tlv::Scope scope() const {
    const Version version = version_of(static_cast<Protocol>(protocol_));
    return tlv::scope_of(version, lsa().type(version));
  }
  /// The time of arrival, rounded down to a microsecond.
  Timestamp arrived() const { return std::chrono::microseconds(arrived_); }

  /// The LS age at `now`. Ages advance on the clock's whole seconds, as in a router.
  std::uint16_t age(Timestamp now) const {
    const std::int64_t held = lsa().do_not_age() ? 0 : (whole_seconds(now) - whole_seconds(arrived())).count();
    return static_cast<std::uint16_t>(std::clamp<std::int64_t>(lsa().age() + held, lsa().age(), tlv::kMaxAge));
  }
  /// When the record leaves the database if nothing replaces it: at MaxAge or, for a flush, after kFlushRetention.
  std::chrono::seconds expiry() const {
    if (lsa().flushed()) return whole_seconds(arrived()) + kFlushRetention;
    if (lsa().do_not_age()) return std::chrono::seconds::max();
    return whole_seconds(arrived()) + std::chrono::seconds(tlv::kMaxAge - lsa().age());
  }

 private:
  Record(const Key& key, Timestamp arrived)
      : arrived_(std::chrono::floor<std::chrono::microseconds>(arrived).count()),
        protocol_(raw(key.protocol)),
        has_link_(key.link != 0),
        instance_(key.instance),
        area_(key.area) {}
  /// Key::link. Few records have one, so it is stored after the wire bytes, and only where it is not zero.
  std::uint32_t link() const {
    std::uint32_t token = 0;
    std::memcpy(&token, lsa().bytes.data() + lsa().bytes.size(), sizeof token);
    return token;
  }

  std::int64_t arrived_ : 60;
  std::uint64_t protocol_ : 3;
  bool has_link_ : 1;
  InstanceId instance_;
  AreaId area_;
};

/// `refused` is a new key that the store has no room for.
enum class Outcome : std::uint8_t { installed, duplicate, older, refused };

/// Compares two instances of one LSA as RFC 2328 §13.1 does. Greater means that `arriving` is the more recent.
inline std::strong_ordering compare_recency(const Record& arriving, const Record& stored) {
  const auto rank = [](tlv::Lsa lsa) {
    return std::tuple(static_cast<std::int32_t>(lsa.sequence()), lsa.checksum(), lsa.flushed());
  };
  const auto order = rank(arriving.lsa()) <=> rank(stored.lsa());
  if (std::is_neq(order)) return order;
  const int younger_by = stored.age(arriving.arrived()) - arriving.lsa().age();
  return std::abs(younger_by) > tlv::kMaxAgeDiff ? younger_by <=> 0 : std::strong_ordering::equal;
}

/// Decides whether `arriving` replaces `stored`, by RFC 2328 §13.1 at the time of its arrival. A flush blocks older
/// instances for MinLSArrival and no longer, since a router that has flushed its LSA may start its sequence again.
inline Outcome outcome_of(const Record& arriving, const Record& stored) {
  // An expired record counts as gone, so the result does not depend on when the feed sweeps it out.
  if (stored.expiry() <= whole_seconds(arriving.arrived())) return Outcome::installed;
  const auto order = compare_recency(arriving, stored);
  if (std::is_gt(order)) return Outcome::installed;
  if (std::is_eq(order)) return Outcome::duplicate;
  const bool restart =
      stored.lsa().flushed() && arriving.arrived() - stored.arrived() >= std::chrono::seconds(tlv::kMinLsArrival);
  return restart ? Outcome::installed : Outcome::older;
}

}  // namespace weir::lsdb
