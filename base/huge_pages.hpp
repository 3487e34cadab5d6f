// Anonymous memory on transparent huge pages.
#pragma once

#include <cstddef>

namespace weir {

/// Zeroed, and freed with munmap(). `size` is a multiple of kHugePage. Throws std::bad_alloc.
void* map_huge_pages(std::size_t size);

}  // namespace weir
