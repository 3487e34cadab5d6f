// Anonymous memory on transparent huge pages.
#pragma once

#include <cstddef>

namespace weir {

/// Maps zeroed memory, which the caller frees with munmap(). `size` must be a multiple of kHugePage. Throws
/// std::bad_alloc.
void* map_huge_pages(std::size_t size);

}  // namespace weir
