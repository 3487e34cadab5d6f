// One stored instance of an LSA, its key, and the rule for which of two instances stays.
#pragma once

#include <memory>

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

/// The flooding scope follows from the type. `area` and `link` are zero where the scope is wider than they are.
struct Key {
  InstanceId instance{};
  Protocol protocol{};
  std::uint16_t type = 0;
  AreaId area{};
  /// link_token() of the sender, unless the LSA names its link: zero if its ID does, or else the address that it gives.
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

/// Names a link by an address on it. For IPv4 it is that address.
std::uint32_t link_token(const Address& address);

/// Immutable. The wire bytes follow it in the same allocation, and are the only copy.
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
    return make(room_for(key, lsa), key, arrived, lsa);
  }
  /// The same in two steps. The first starts to fetch the memory, which may be anywhere and in another core's cache.
  static Ptr room_for(const Key& key, tlv::Lsa lsa) {
    const std::size_t size = sizeof(Record) + lsa.bytes.size() + (key.link != 0 ? sizeof key.link : 0);
    auto* const room = static_cast<char*>(::operator new(size));
    for (const std::size_t at : {std::size_t{0}, size / 2, size - 1}) prefetch_line_to_write(room + at);
    return Ptr(reinterpret_cast<Record*>(room));
  }
  static Ptr make(Ptr room, const Key& key, Timestamp arrived, tlv::Lsa lsa) {
    auto* const record = new (const_cast<Record*>(room.release())) Record(key, arrived);
    auto* const bytes = reinterpret_cast<std::uint8_t*>(record + 1);
    if (const std::uint32_t token = key.link; token != 0) std::memcpy(bytes + lsa.bytes.size(), &token, sizeof token);
    copy_bytes(bytes, lsa.bytes);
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
  /// Parts of key().
  AreaId area() const { return area_; }
  tlv::Scope scope() const {
    const Version version = version_of(static_cast<Protocol>(protocol_));
    return tlv::scope_of(version, lsa().type(version));
  }
  /// To the microsecond.
  Timestamp arrived() const { return std::chrono::microseconds(arrived_); }

  /// Ages tick on the clock's whole seconds, as in a router.
  std::uint16_t age(Timestamp now) const;
  /// When it leaves the database by itself: at MaxAge, or for a flush after kFlushRetention.
  std::chrono::seconds expiry() const;

 private:
  Record(const Key& key, Timestamp arrived)
      : arrived_(std::chrono::floor<std::chrono::microseconds>(arrived).count()),
        protocol_(raw(key.protocol)),
        has_link_(key.link != 0),
        instance_(key.instance),
        area_(key.area) {}
  /// The few records that have one keep it after their bytes.
  std::uint32_t link() const;

  std::int64_t arrived_ : 60;
  std::uint64_t protocol_ : 3;
  bool has_link_ : 1;
  InstanceId instance_;
  AreaId area_;
};

/// `refused` is a new key that the store has no room for.
enum class Outcome : std::uint8_t { installed, duplicate, older, refused };

/// RFC 2328 §13.1, at the time that `arriving` arrived. A flush stops older instances for MinLSArrival and no longer,
/// since a router that has flushed its LSA may start its sequence again.
Outcome judge(const Record& arriving, const Record& stored);

}  // namespace weir::lsdb
