// The files that tests read and write.
#pragma once

#include <string>

#include "base/bytes.hpp"

namespace weir::test {

/// The path of a file that is named relative to the top of the source tree.
std::string source_path(const std::string& name);
inline std::string case_path(const std::string& name) { return source_path("tests/cases/" + name); }
inline std::string dump_path(const std::string& name) { return source_path("tests/dumps/" + name); }
/// Returns an empty string if there is no such file.
std::string read_file(const std::string& path);

/// A temporary directory, which the destructor removes with its files.
class ScratchDirectory {
 public:
  ScratchDirectory();
  ScratchDirectory(const ScratchDirectory&) = delete;
  ScratchDirectory& operator=(const ScratchDirectory&) = delete;
  ~ScratchDirectory();

  const std::string& path() const { return path_; }
  /// Returns the new file's path.
  std::string write(Bytes contents);
  std::string write(std::string_view text);

 private:
  std::string path_;
  unsigned files_ = 0;
};

}  // namespace weir::test
