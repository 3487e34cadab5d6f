// The lock-free hash table under the store. Only Access and Feed touch its slots.
//
// Each shard is an open-addressed array of words, and every update is one compare-and-swap on one word. To grow a
// shard, a thread freezes its words, copies them to a private array and swaps that in. A thread that meets a frozen
// word does the same rather than wait, and all but one of the copies are thrown away. Readers read frozen words like
// any other.
#pragma once

#include <array>
#include <atomic>
#include <functional>

#include "lsdb/reclaimer.hpp"
#include "lsdb/record.hpp"

namespace weir::lsdb {

/// The points within an update at which a test can pause a writer.
enum class Step : std::uint8_t { about_to_swap, half_frozen };
using StepHook = std::function<void(Step)>;

/// The bits of a key's hash that the table uses: the shard's number, then a tag that gives the place in it.
enum class ShortHash : std::uint32_t {};

/// The contents of a slot: a record's address, its tag and two flags, in 64 bits so that one compare-and-swap changes
/// them all.
class Word {
 public:
  static constexpr unsigned kTagBits = 18;

  Word() = default;
  Word(const Record* record, ShortHash hash, bool pending)
      : bits_(std::uint64_t{raw(hash)} << kTagShift | reinterpret_cast<std::uintptr_t>(record) >> 2 |
              (pending ? kPending : 0)) {}
  /// A tombstone. Its slot is not reused until the shard is rebuilt, so that no probe ends early and no key is inserted
  /// twice.
  static Word removed() { return Word(kPending); }

  bool empty() const { return (bits_ & ~kFrozen) == 0; }
  /// The shard is being rebuilt, so the slot may be read but not written.
  bool frozen() const { return (bits_ & kFrozen) != 0; }
  /// The key has a change that the feed has not delivered yet.
  bool pending() const { return (bits_ & kPending) != 0; }
  std::uint32_t tag() const { return static_cast<std::uint32_t>(bits_ >> kTagShift); }
  const Record* record() const {
    // NOLINTNEXTLINE(performance-no-int-to-ptr): the address shares one atomic word with the flags.
    return reinterpret_cast<const Record*>((bits_ << kTagBits >> (kTagBits + 2)) << 4);
  }

 private:
  friend class Table;
  // Addresses have 48 bits and are aligned to 16.
  static constexpr unsigned kTagShift = 64 - kTagBits;
  static constexpr std::uint64_t kFrozen = 1, kPending = 2;
  explicit Word(std::uint64_t bits) : bits_(bits) {}
  std::uint64_t bits_ = 0;
};

/// Any thread may call any method while it is online in the reclaimer.
class Table {
  using Slot = std::atomic<std::uint64_t>;

  /// Arrays below this size are kept half empty and grow eightfold. They take little memory in all, and each rebuild
  /// costs a locked instruction for every slot.
  static constexpr std::size_t kMinDenseSlots = 2048;

  /// A shard's array and the logarithm of its size in one word, so that a probe needs no header.
  struct Array {
    std::uintptr_t bits = 0;
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    Slot* slots() const { return reinterpret_cast<Slot*>(bits >> 8); }
    std::size_t size() const { return std::size_t{1} << (bits & 0xff); }
    std::size_t room() const { return size() < kMinDenseSlots ? size() / 2 : size() / 4 * 3; }
    std::size_t home(std::uint32_t tag) const { return tag * size() >> Word::kTagBits; }
  };

 public:
  static constexpr unsigned kShardBits = 10;
  static constexpr std::size_t kShards = 1 << kShardBits;

  /// A slot, and what it held when it was read.
  struct Place {
    Word word;
    Array array;
    std::size_t index = 0;
  };

  Table(Reclaimer& reclaimer, StepHook hook);
  ~Table();

  static ShortHash hash_of(const Key& key) { return ShortHash(key.hash() >> (64 - kShardBits - Word::kTagBits)); }

  /// The key's slot, or else the empty one where it belongs.
  Place find(ShortHash hash, const Key& key) const {
    return probe(hash, [&](const Place& place) { return place.word.record()->key() != key; });
  }
  /// Replaces the word in a slot. Returns false if the slot has changed or its shard had to grow, and the caller must
  /// then find the place again.
  bool swap(unsigned thread, ShortHash hash, const Place& place, Word desired) {
    if (place.word.frozen()) {
      rebuild(thread, hash, place.array);
      return false;
    }
    if (place.word.empty()) {
      std::atomic<std::uint32_t>& used = used_[shard_of(hash)];
      const std::uint32_t count = used.load(std::memory_order_relaxed);
      if (count >= place.array.room()) {
        rebuild(thread, hash, place.array);
        return false;
      }
      used.store(count + 1, std::memory_order_relaxed);
    }
    if (hook_) hook_(Step::about_to_swap);
    std::uint64_t expected = place.word.bits_;
    // Release publishes the record. The caller acquired the old one when it found the place.
    return place.array.slots()[place.index].compare_exchange_strong(expected, desired.bits_, std::memory_order_acq_rel);
  }
  static std::uint32_t shard_of(ShortHash hash) { return raw(hash) >> Word::kTagBits; }

  void prefetch_slot(ShortHash hash) const {
    const Array array = array_of(hash);
    const Slot* home = array.slots() + array.home(tag_of(hash));
    prefetch_line_to_write(home);
    // A probe often runs on into the next line.
    prefetch_line(home + 5);
  }

  /// Starts to fetch what the insertion of a new key writes beside its slot.
  void prefetch_count(ShortHash hash) const { prefetch_line_to_write(&used_[shard_of(hash)]); }

  /// Calls visit(const Place&) for each record with this hash, until it returns false. Returns where it stopped.
  template <typename Visit>
  Place probe(ShortHash hash, Visit visit) const {
    const Array array = array_of(hash);
    std::size_t index = array.home(tag_of(hash));
    for (std::size_t left = array.size(); left > 0; --left, index = (index + 1) & (array.size() - 1)) {
      // Acquire: pairs with the swap that published the record.
      const Place place{Word(array.slots()[index].load(std::memory_order_acquire)), array, index};
      if (place.word.empty()) return place;
      if (place.word.tag() == tag_of(hash) && place.word.record() != nullptr && !visit(place)) return place;
    }
    // A full array is reported as frozen, which makes a writer grow it.
    return {Word(Word::kFrozen), array, 0};
  }

  void for_each(const std::function<void(const Record&)>& visit) const;

 private:
  static std::uint32_t tag_of(ShortHash hash) { return raw(hash) & ((1U << Word::kTagBits) - 1); }
  static Array allocate(std::size_t records);
  Array array_of(ShortHash hash) const {
    // Acquire: pairs with the swap that published the array.
    return {shards_[shard_of(hash)].load(std::memory_order_acquire)};
  }
  void rebuild(unsigned thread, ShortHash hash, Array old);

  Reclaimer& reclaimer_;
  StepHook hook_;
  std::array<std::atomic<std::uintptr_t>, kShards> shards_;
  /// About how many of each shard's slots are taken. Writers that race may lose a count, which only makes the shard
  /// grow later, so it needs neither ordering nor a locked instruction.
  alignas(64) std::array<std::atomic<std::uint32_t>, kShards> used_{};
};

}  // namespace weir::lsdb
