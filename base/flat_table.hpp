// An open-addressed hash table whose slots can be prefetched, for the look-ups that a batch makes by the million.
#pragma once

#include <bit>
#include <cstdint>

#include "base/big_vector.hpp"

namespace weir {

/// `Entry` is a trivially copyable value with two methods: hash(), whose top bits choose the slot, and empty(), which
/// must be true of an entry that is all zero bits. Keys may repeat. Pointers to entries are valid until the next
/// insert() or erase(). `Slots` may also be a PagedVector, which gives the table snapshots.
template <typename Entry, typename Slots = BigVector<Entry>>
class FlatTable {
 public:
  void prefetch(std::uint64_t hash) const {
    slots_.prefetch(home(hash));
    // A probe often runs on into the next line.
    slots_.prefetch(home(hash) + 4);
  }

  /// The first entry on this hash's probe sequence for which matches(entry) is true, or null.
  template <typename Matches>
  const Entry* find(std::uint64_t hash, Matches matches) const {
    if (slots_.empty()) return nullptr;
    for (std::size_t at = home(hash); !slots_[at].empty(); at = next(at)) {
      if (matches(slots_[at])) return &slots_[at];
    }
    return nullptr;
  }

  void insert(const Entry& entry) {
    reserve(++size_);
    place(entry);
  }
  /// Makes room for this many entries in all.
  void reserve(std::size_t count) {
    if (count > slots_.size() / 8 * 5) grow(std::bit_ceil((count + 4) / 5 * 8));
  }

  /// Later entries move up into the gap, so there are no tombstones.
  void erase(const Entry* entry) {
    std::size_t gap = home(entry->hash());
    while (&slots_[gap] != entry) gap = next(gap);
    for (std::size_t at = next(gap); !slots_[at].empty(); at = next(at)) {
      if (((at - home(slots_[at].hash())) & mask()) < ((at - gap) & mask())) continue;
      set(gap, slots_[at]);
      gap = at;
    }
    set(gap, Entry{});
    --size_;
  }

  FlatTable snapshot() {
    FlatTable shared;
    shared.slots_ = slots_.snapshot();
    shared.size_ = size_;
    shared.shift_ = shift_;
    return shared;
  }

 private:
  std::size_t mask() const { return slots_.size() - 1; }
  std::size_t home(std::uint64_t hash) const { return hash >> shift_; }
  std::size_t next(std::size_t at) const { return (at + 1) & mask(); }

  void set(std::size_t at, Entry entry) {
    if constexpr (requires { slots_.write(at); }) {
      slots_.write(at) = entry;
    } else {
      slots_[at] = entry;
    }
  }

  void place(const Entry& entry) {
    std::size_t at = home(entry.hash());
    while (!slots_[at].empty()) at = next(at);
    set(at, entry);
  }

  void grow(std::size_t slot_count) {
    const Slots old = std::exchange(slots_, Slots(slot_count));
    shift_ = 64 - static_cast<unsigned>(std::countr_zero(slots_.size()));
    for (std::size_t at = 0; at < old.size(); ++at) {
      if (!old[at].empty()) place(old[at]);
    }
  }

  Slots slots_;
  std::size_t size_ = 0;
  unsigned shift_ = 63;
};

/// An entry for a table that indexes a separate array of values. It holds the top half of the hash, and the value's
/// position in that array plus one.
struct IndexSlot {
  std::uint32_t tag = 0;
  std::uint32_t number = 0;

  static IndexSlot of(std::uint64_t hash, std::size_t position) {
    return {static_cast<std::uint32_t>(hash >> 32), static_cast<std::uint32_t>(position + 1)};
  }
  bool has(std::uint64_t full_hash) const { return tag == full_hash >> 32; }
  std::uint32_t position() const { return number - 1; }
  std::uint64_t hash() const { return std::uint64_t{tag} << 32; }
  bool empty() const { return number == 0; }
};

}  // namespace weir
