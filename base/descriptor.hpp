// Owns an open file or socket.
#pragma once

#include <unistd.h>

#include <string>
#include <system_error>
#include <utility>

namespace weir {

class Descriptor {
 public:
  /// A negative number stands for none.
  explicit Descriptor(int number = -1) : number_(number) {}
  /// Throws std::system_error with `what` and errno if the number is negative.
  Descriptor(int number, const std::string& what) : number_(number) {
    if (number < 0) throw std::system_error(errno, std::generic_category(), what);
  }
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() { reset(-1); }

  int number() const { return number_; }
  /// Gives up the descriptor without closing it. The caller must close it.
  int release() { return std::exchange(number_, -1); }
  void reset(int other) {
    if (const int old = std::exchange(number_, other); old >= 0) close(old);
  }

 private:
  int number_;
};

}  // namespace weir
