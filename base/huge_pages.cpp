#include "base/huge_pages.hpp"

#include <sys/mman.h>

#include <cstdint>
#include <new>

#include "base/memory.hpp"

namespace weir {

void* map_huge_pages(std::size_t size) {
  // Older kernels do not align a mapping, and then cannot give it huge pages throughout.
  void* mapping = mmap(nullptr, size + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) throw std::bad_alloc();  // NOLINT(performance-no-int-to-ptr)
  const std::size_t lead = -reinterpret_cast<std::uintptr_t>(mapping) % kHugePage;
  char* start = static_cast<char*>(mapping) + lead;
  if (lead != 0) munmap(mapping, lead);
  munmap(start + size, kHugePage - lead);
  madvise(start, size, MADV_HUGEPAGE);
  return start;
}

}  // namespace weir
