// Sets up jemalloc for weir's programs: memory comes from transparent huge pages, and no huge page is ever split.
#include <jemalloc/jemalloc.h>
#include <sys/mman.h>

#include <cstdint>
#include <string>

#include "base/memory.hpp"

// jemalloc reads this string at start-up. Huge pages cut the first-touch page faults that otherwise dominate ingest.
// The slabs for small objects are enlarged because a default slab holds only a few dozen LSAs.
extern "C" {
const char* malloc_conf = "thp:always,metadata_thp:auto,slab_sizes:1-512:16";
}

namespace {

using weir::kHugePage;

/// Returns to the kernel only the huge pages that lie wholly inside the range. Returning part of a huge page would
/// split it, and the LSAs that stay there would then cost a TLB entry for every 4 KB, and under a hypervisor a fault as
/// well. A result of true tells jemalloc that it may not assume that the range now reads as zeros.
bool purge_whole_huge_pages(extent_hooks_t* /*hooks*/, void* extent, std::size_t /*size*/, std::size_t offset,
                            std::size_t length, unsigned /*arena*/) {
  char* const start = static_cast<char*>(extent) + offset;
  const std::size_t to_boundary = -reinterpret_cast<std::uintptr_t>(start) % kHugePage;
  if (length < to_boundary + kHugePage) return true;
  const std::size_t whole = (length - to_boundary) / kHugePage * kHugePage;
  return madvise(start + to_boundary, whole, MADV_DONTNEED) != 0 || whole != length;
}

template <typename Value>
bool read_setting(const char* name, Value& value) {
  std::size_t size = sizeof(Value);  // NOLINT(bugprone-sizeof-expression): a setting may be a pointer.
  return mallctl(name, static_cast<void*>(&value), &size, nullptr, 0) == 0;
}

/// Installs the purge hook above in every arena before main() starts.
[[gnu::constructor]] void keep_huge_pages_whole() {
  static extent_hooks_t hooks;
  extent_hooks_t* defaults = nullptr;
  unsigned arenas = 0;
  if (!read_setting("arena.0.extent_hooks", defaults) || !read_setting("opt.narenas", arenas)) return;
  hooks = *defaults;
  hooks.purge_lazy = nullptr;
  hooks.purge_forced = purge_whole_huge_pages;
  for (unsigned arena = 0; arena < arenas; ++arena) {
    extent_hooks_t* replacement = &hooks;
    const std::string name = "arena." + std::to_string(arena) + ".extent_hooks";
    mallctl(name.c_str(), nullptr, nullptr, static_cast<void*>(&replacement), sizeof(extent_hooks_t*));
  }
}

}  // namespace
