// Prefetching for the hot paths, and the care of their scratch memory.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

namespace weir {

constexpr std::size_t kHugePage = std::size_t{2} << 20;

/// Starts to fetch a cache line. The address need not be valid. stagger() places such calls well ahead of the reads.
inline void prefetch_line(const void* address) {
  __builtin_prefetch(address);
  // Without this, GCC decides that a function that only prefetches has no effect, and drops the calls to it.
  asm volatile("");
}

/// Like prefetch_line(), but also takes the line from other cores' caches, which a write would otherwise wait for.
inline void prefetch_line_to_write(const void* address) {
#ifdef __x86_64__
  // GCC emits this instruction only when it targets a CPU that advertises it, though older CPUs just ignore it.
  asm volatile("prefetchw (%0)" : : "r"(address));
#else
  __builtin_prefetch(address, 1);
  asm volatile("");
#endif
}

/// Starts to fetch a run of values, or the first few lines of a long one: the hardware follows from there.
template <typename Value>
[[gnu::always_inline]] inline void prefetch_span(std::span<const Value> values) {
  const char* first = reinterpret_cast<const char*>(values.data());
  const std::size_t last = std::max<std::size_t>(values.size_bytes(), 1) - 1;
  // Lengths cannot be predicted, and asking for a line twice costs less than a wrong branch.
  for (std::size_t at = 0; at <= 192; at += 64) prefetch_line(first + std::min(at, last));
  if (last <= 192) return;
  for (std::size_t at = 256; at <= 384; at += 64) prefetch_line(first + std::min(at, last));
}

/// Empties a list that will be used again, and frees its memory unless that is small. There may be thousands of such
/// lists, and each would otherwise stay as large as it has ever been.
template <typename Value>
void clear_and_trim(std::vector<Value>& list) {
  constexpr std::size_t kBytesToKeep = 2048;
  list.clear();
  if (list.capacity() * sizeof(Value) > kBytesToKeep) list = std::vector<Value>();
}

}  // namespace weir
