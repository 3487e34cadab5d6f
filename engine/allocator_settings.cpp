// How weir's programs set up jemalloc: on transparent huge pages, which it is never allowed to split.
#include <jemalloc/jemalloc.h>
#include <sys/mman.h>

#include <cstdint>
#include <string>

#include "base/memory.hpp"

// jemalloc reads this at start-up. First-touch page faults dominate ingest, and a usual slab holds only a few dozen
// LSAs.
extern "C" {
const char* malloc_conf = "thp:always,metadata_thp:auto,slab_sizes:1-512:16";
}

namespace {

using weir::kHugePage;

/// Giving back part of a huge page splits it, and then the LSAs that stay there cost a TLB entry for every 4 KB, and
/// under a hypervisor a fault as well. So only whole ones go back. The result tells jemalloc that nothing was zeroed.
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
