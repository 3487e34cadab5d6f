#include "base/big_vector.hpp"

#include <sys/mman.h>

#include <bit>
#include <cstdlib>
#include <new>

#include "base/huge_pages.hpp"

namespace weir {
namespace {

bool is_mapped(std::size_t size) { return size >= kHugePage; }

}  // namespace

Block::~Block() {
  if (is_mapped(size_)) {
    munmap(data_, size_);
  } else {
    std::free(data_);
  }
}

void Block::grow(std::size_t min_size) {
  Block larger;
  const std::size_t size = std::bit_ceil(std::max<std::size_t>(min_size, 64));
  larger.data_ = is_mapped(size) ? map_huge_pages(size) : std::calloc(size, 1);
  if (larger.data_ == nullptr) throw std::bad_alloc();
  larger.size_ = size;
  // Moving the old pages to the start of the new mapping copies no data.
  if (is_mapped(size_) && mremap(data_, size_, size, MREMAP_MAYMOVE | MREMAP_FIXED, larger.data_) == larger.data_) {
    data_ = nullptr;
    size_ = 0;
  } else if (size_ != 0) {
    std::memcpy(larger.data_, data_, size_);
  }
  *this = std::move(larger);
}

}  // namespace weir
