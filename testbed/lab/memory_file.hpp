// Files that catch a program's output.
#pragma once

#include <string>

#include "base/descriptor.hpp"

namespace weir::testbed {

/// An anonymous file that lives in memory.
class MemoryFile : public Descriptor {
 public:
  MemoryFile();
  std::string contents() const;
};

/// Returns a path by which other processes can open the file.
std::string path_of(const Descriptor& file);
/// Returns the file's contents, or an empty string if the file is missing.
std::string contents_of(const std::string& path);

}  // namespace weir::testbed
