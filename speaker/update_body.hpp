// Copies stored LSAs into outgoing packets.
#pragma once

#include "speaker/outbox.hpp"

namespace weir::speaker {

/// Appends the first `length` bytes of the LSA, with `age` as its LS age.
inline void append_aged(Buffer& out, tlv::Lsa lsa, std::size_t length, unsigned age) {
  append(out, lsa.bytes.first(length));
  write16(out, out.size() - length, age >= tlv::kMaxAge ? tlv::kMaxAge : age | (lsa.do_not_age() ? tlv::kDoNotAge : 0));
}

/// Builds the body of a Link State Update.
class UpdateBody {
 public:
  /// The body starts with the number of its LSAs.
  static constexpr std::size_t kCountSize = 4;

  bool empty() const { return count_ == 0; }
  /// The first LSA always fits, since the packet can be fragmented.
  bool has_room(const lsdb::Record& record, std::size_t max_size) const {
    return empty() || bytes_.size() + record.lsa().length() <= max_size;
  }
  /// Adds the LSA with its present age plus InfTransDelay, and returns the instance as it is sent.
  Recency add(const lsdb::Record& record, Timestamp now) {
    const std::size_t start = bytes_.size();
    append_aged(bytes_, record.lsa(), record.lsa().length(), record.age(now) + kInfTransDelay);
    write16(bytes_, 2, ++count_);
    return Recency::of({slice(bytes_, start)});
  }
  Bytes bytes() const { return bytes_; }

 private:
  static constexpr unsigned kInfTransDelay = 1;

  Buffer bytes_ = Buffer(kCountSize);
  std::uint32_t count_ = 0;
};

void warn_of_oversized_lsa(const Neighbor& neighbor, const lsdb::Record& record, Outbox& outbox);

/// Returns false, and warns, if the LSA is too long to send to the neighbour even in fragments. That can happen to an
/// LSA which arrived on a link with less authentication data.
inline bool fits_a_datagram(const Neighbor& neighbor, const lsdb::Record& record, Outbox& outbox) {
  if (UpdateBody::kCountSize + record.lsa().length() <= neighbor.interface.max_fragmented_body_size()) return true;
  warn_of_oversized_lsa(neighbor, record, outbox);
  return false;
}

}  // namespace weir::speaker
