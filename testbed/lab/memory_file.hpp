// Files that catch a program's output.
#pragma once

#include <string>

#include "base/descriptor.hpp"

namespace weir::testbed {

/// A file with no name.
class MemoryFile : public Descriptor {
 public:
  MemoryFile();
  std::string contents() const;
};

/// A name by which other processes can open it.
std::string path_of(const Descriptor& file);
/// Empty if the file is missing.
std::string contents_of(const std::string& path);

}  // namespace weir::testbed
