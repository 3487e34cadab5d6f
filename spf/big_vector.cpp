#include "spf/big_vector.hpp"

#include <sys/mman.h>

#include <bit>
#include <cstdint>
#include <cstdlib>
#include <new>

namespace weir::spf {
namespace {

bool is_mapped(std::size_t size) { return size >= kHugePage; }

/// Older kernels do not align a mapping, and then cannot give it huge pages throughout.
void* map_aligned(std::size_t size) {
  void* mapping = mmap(nullptr, size + kHugePage, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapping == MAP_FAILED) throw std::bad_alloc();  // NOLINT(performance-no-int-to-ptr)
  const std::size_t lead = -reinterpret_cast<std::uintptr_t>(mapping) % kHugePage;
  char* start = static_cast<char*>(mapping) + lead;
  if (lead != 0) munmap(mapping, lead);
  munmap(start + size, kHugePage - lead);
  madvise(start, size, MADV_HUGEPAGE);
  return start;
}

}  // namespace

Block::~Block() {
  if (is_mapped(size_)) {
    munmap(data_, size_);
  } else {
    std::free(data_);
  }
}

void Block::grow(std::size_t least_size) {
  Block larger;
  const std::size_t size = std::bit_ceil(std::max<std::size_t>(least_size, 64));
  larger.data_ = is_mapped(size) ? map_aligned(size) : std::calloc(size, 1);
  if (larger.data_ == nullptr) throw std::bad_alloc();
  larger.size_ = size;
  if (is_mapped(size_) && mremap(data_, size_, size, MREMAP_MAYMOVE | MREMAP_FIXED, larger.data_) == larger.data_) {
    data_ = nullptr;
    size_ = 0;
  } else if (size_ != 0) {
    std::memcpy(larger.data_, data_, size_);
  }
  *this = std::move(larger);
}

}  // namespace weir::spf
