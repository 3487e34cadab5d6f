// Wakes a thread from poll().
#pragma once

#include <poll.h>
#include <sys/eventfd.h>

#include "base/descriptor.hpp"

namespace weir {

/// Any thread may call any method.
class Wakeup {
 public:
  /// The entry to give to poll(). It is readable from set() until clear().
  pollfd interest() const { return {event_.number(), POLLIN}; }
  void set() const { eventfd_write(event_.number(), 1); }
  void clear() const {
    eventfd_t count = 0;
    eventfd_read(event_.number(), &count);
  }

 private:
  Descriptor event_{eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC), "cannot make an eventfd"};
};

}  // namespace weir
