// Replaces a file so that a reader, even after a crash, finds either the old one or all of the new one.
#pragma once

#include <string>

#include "base/bytes.hpp"
#include "base/descriptor.hpp"

namespace weir {

/// The new contents go to PATH.tmp, which commit() renames, so a crash leaves at most that file behind. Writers of the
/// same path take turns, even across processes. Failures throw std::system_error.
class AtomicFile {
 public:
  explicit AtomicFile(const std::string& path);
  /// Without commit(), the old file stays.
  ~AtomicFile();

  void write_at(std::uint64_t offset, Bytes bytes);
  void commit();

 private:
  void require(bool succeeded) const;
  bool lock_temporary();

  std::string path_;
  std::string temporary_;
  Descriptor folder_;
  Descriptor file_;
  bool renamed_ = false;
};

}  // namespace weir
