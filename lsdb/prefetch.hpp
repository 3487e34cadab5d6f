#pragma once

namespace weir {

/// Starts to fetch a cache line. Any address will do.
///
/// Call it from a loop that does little else. A prefetch does not retire until its page is translated, so page walks
/// overlap only while their prefetches are in the reorder buffer together. Amid other work each costs a whole walk.
inline void prefetch_line(const void* address) {
  __builtin_prefetch(address);
  // GCC takes a function that only prefetches for one with no effect, and drops the calls to it.
  asm volatile("");
}

/// The same, but takes the line from other cores' caches, which a write would otherwise wait for.
inline void prefetch_line_to_write(const void* address) {
#ifdef __x86_64__
  // GCC emits it only for CPUs that advertise it, though the older ones pass over it.
  asm volatile("prefetchw (%0)" : : "r"(address));
#else
  __builtin_prefetch(address, 1);
  asm volatile("");
#endif
}

}  // namespace weir
