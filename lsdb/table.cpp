#include "lsdb/table.hpp"

#include <bit>
#include <vector>

namespace weir::lsdb {
namespace {

/// Eightfold steps from here land on kMinDenseSlots.
constexpr std::size_t kMinSlots = 32;

}  // namespace

Table::Table(Reclaimer& reclaimer, StepHook hook) : reclaimer_(reclaimer), hook_(std::move(hook)) {
  for (auto& shard : shards_) shard.store(allocate(0).bits, std::memory_order_relaxed);
}

Table::~Table() {
  for_each([](const Record& record) { Record::Free{}(&record); });
  for (const auto& shard : shards_) ::operator delete (Array{shard.load(std::memory_order_relaxed)}.slots());
}

Table::Array Table::allocate(std::size_t records) {
  std::size_t size = kMinSlots;
  while (size <= 2 * records) size *= size < kMinDenseSlots ? 8 : 2;
  auto* slots = static_cast<Slot*>(::operator new(size * sizeof(Slot)));
  std::uninitialized_value_construct_n(slots, size);
  return {reinterpret_cast<std::uintptr_t>(slots) << 8 | static_cast<unsigned>(std::countr_zero(size))};
}

/// Replaces the shard's array with one sized for its records, without the tombstones. Several threads may do this at
/// once: freezing is idempotent, each copies the same frozen words, and the first to swap its copy in wins.
void Table::rebuild(unsigned thread, ShortHash hash, Array old) {
  if (array_of(hash).bits != old.bits) return;
  // Without this, each locked instruction below would wait for its own cache miss.
  for (std::size_t index = 0; index < old.size(); index += 64 / sizeof(Slot))
    prefetch_line_to_write(old.slots() + index);
  for (std::size_t index = 0; index < old.size(); ++index) {
    if (hook_ && index == old.size() / 2) hook_(Step::half_frozen);
    // Acquire, and release below: readers of the new array must see what the records' writers wrote.
    old.slots()[index].fetch_or(Word::kFrozen, std::memory_order_acq_rel);
  }
  // A branch on each slot would be mispredicted, so the records are gathered without one.
  std::vector<Word> words(old.size());
  std::size_t records = 0;
  for (std::size_t index = 0; index < old.size(); ++index) {
    words[records] = Word(old.slots()[index].load(std::memory_order_relaxed) & ~Word::kFrozen);
    records += words[records].record() != nullptr ? 1 : 0;
  }
  const Array fresh = allocate(records);
  for (const Word word : std::span(words).first(records)) {
    std::size_t at = fresh.home(word.tag());
    while (fresh.slots()[at].load(std::memory_order_relaxed) != 0) at = (at + 1) & (fresh.size() - 1);
    fresh.slots()[at].store(word.bits_, std::memory_order_relaxed);
  }
  std::uintptr_t expected = old.bits;
  if (shards_[shard_of(hash)].compare_exchange_strong(expected, fresh.bits, std::memory_order_acq_rel)) {
    used_[shard_of(hash)].store(static_cast<std::uint32_t>(records), std::memory_order_relaxed);
    reclaimer_.retire(thread, old.slots());
  } else {
    ::operator delete(fresh.slots());
  }
}

void Table::for_each(const std::function<void(const Record&)>& visit) const {
  constexpr std::size_t kAhead = 16;
  for (const auto& shard : shards_) {
    const Array array{shard.load(std::memory_order_acquire)};
    const auto record_at = [&](std::size_t index) {
      return Word(array.slots()[index & (array.size() - 1)].load(std::memory_order_acquire)).record();
    };
    for (std::size_t index = 0; index < array.size(); ++index) {
      prefetch_line(record_at(index + kAhead));
      if (const Record* record = record_at(index)) visit(*record);
    }
  }
}

}  // namespace weir::lsdb
