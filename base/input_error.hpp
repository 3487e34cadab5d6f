// The error for bad input, which a command reports with status 2.
#pragma once

#include <stdexcept>

namespace weir {

/// The user's input is at fault. The message names the input and the cause.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace weir
