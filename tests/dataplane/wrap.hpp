// One capture in every container and encapsulation that weir reads. Each must give the same results.
#pragma once

#include <functional>
#include <ostream>

#include "tests/dataplane/capture.hpp"
#include "tests/support/files.hpp"

namespace weir::test {

struct Wrapper {
  /// The name is valid as that of a parameterised test.
  std::string name;
  /// Takes untagged Ethernet frames that hold IPv4 or IPv6, and gives the contents of the files to read together.
  std::function<std::vector<Buffer>(const Capture&)> files;

  /// Leaves out the frames that are not IP, and returns the paths of the files.
  std::vector<std::string> write(const Capture& capture, ScratchDirectory& directory) const;
};

const std::vector<Wrapper>& wrappers();

inline std::ostream& operator<<(std::ostream& out, const Wrapper& wrapper) { return out << wrapper.name; }

}  // namespace weir::test
