// A hash map from LSAs to small values, with open addressing and linear probing. Rehashing millions of entries at once
// would delay a Hello, so the map is split into shards that grow separately.
#pragma once

#include <array>
#include <utility>

#include "base/hash.hpp"
#include "speaker/lsa_id.hpp"

namespace weir::speaker {

/// A pointer to a value is valid until the next insert or erase.
template <typename Value>
class LsaMap {
 public:
  std::size_t size() const { return size_; }

  Value* find(const LsaId& id) {
    if (size_ == 0) return nullptr;
    Shard& shard = shard_of(id);
    if (shard.used == 0) return nullptr;
    Slot& slot = shard.slots[shard.index_of(id)];
    return slot ? &slot->second : nullptr;
  }

  /// The LSA must not be in the map.
  Value& insert(const LsaId& id) {
    Shard& shard = shard_of(id);
    if (4 * shard.used >= 3 * shard.slots.size()) shard.grow();
    ++shard.used;
    ++size_;
    return shard.slots[shard.index_of(id)].emplace(id, Value{}).second;
  }

  /// The LSA must be in the map.
  void erase(const LsaId& id) {
    Shard& shard = shard_of(id);
    std::size_t hole = shard.index_of(id);
    // Backward-shift deletion, which needs no tombstones: a later entry of the run fills the hole unless that would put
    // it before its home slot.
    for (std::size_t at = shard.wrap(hole + 1); shard.slots[at]; at = shard.wrap(at + 1)) {
      if (shard.wrap(at - shard.home(shard.slots[at]->first)) >= shard.wrap(at - hole)) {
        shard.slots[std::exchange(hole, at)] = shard.slots[at];
      }
    }
    shard.slots[hole].reset();
    --size_;
    if (--shard.used == 0 && shard.slots.size() > kSlotsWorthKeeping) shard = {};
  }

 private:
  static constexpr unsigned kShardBits = 5;
  static constexpr std::size_t kMinSlots = 8, kSlotsWorthKeeping = 512;
  using Slot = std::optional<std::pair<LsaId, Value>>;

  static std::uint64_t hash(const LsaId& id) {
    return hash_word(join_words(id.id, raw(id.router)), hash_word(id.type));
  }

  struct Shard {
    std::vector<Slot> slots;
    std::size_t used = 0;

    std::size_t wrap(std::size_t index) const { return index & (slots.size() - 1); }
    std::size_t home(const LsaId& id) const { return wrap(hash(id) >> 24); }
    /// Returns the LSA's slot or, if the LSA is absent, the empty slot where it would go.
    std::size_t index_of(const LsaId& id) const {
      std::size_t at = home(id);
      while (slots[at] && slots[at]->first != id) at = wrap(at + 1);
      return at;
    }
    void grow() {
      for (const Slot& slot : std::exchange(slots, std::vector<Slot>(std::max(kMinSlots, 2 * slots.size())))) {
        if (slot) slots[index_of(slot->first)] = slot;
      }
    }
  };

  Shard& shard_of(const LsaId& id) { return shards_[hash(id) >> (64 - kShardBits)]; }

  std::array<Shard, 1 << kShardBits> shards_;
  std::size_t size_ = 0;
};

}  // namespace weir::speaker
