// Tells ThreadSanitizer of an order between threads that it cannot see, because a library that was not built for it
// provides the order. In any other build these do nothing.
#pragma once

#ifdef __SANITIZE_THREAD__
#include <sanitizer/tsan_interface.h>
#endif

namespace weir {

/// What this thread has done so far happens before a later hint_taken() of the same channel.
inline void hint_handed_over([[maybe_unused]] void* channel) {
#ifdef __SANITIZE_THREAD__
  __tsan_release(channel);
#endif
}

inline void hint_taken([[maybe_unused]] void* channel) {
#ifdef __SANITIZE_THREAD__
  __tsan_acquire(channel);
#endif
}

}  // namespace weir
