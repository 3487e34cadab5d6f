#include "base/atomic_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <filesystem>
#include <system_error>

namespace weir {

AtomicFile::AtomicFile(const std::string& path)
    // A symbolic link stays, and its target is replaced.
    : path_(std::filesystem::weakly_canonical(std::filesystem::absolute(path))), temporary_(path_ + ".tmp") {
  struct stat old {};
  const bool replaces = stat(path_.c_str(), &old) == 0;
  if (replaces && !S_ISREG(old.st_mode)) {
    throw std::system_error(EINVAL, std::generic_category(), path_ + ": cannot replace what is not a regular file");
  }
  folder_.reset(open(std::filesystem::path(path_).parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  require(folder_.number() >= 0);
  while (!lock_temporary()) {
  }
  require(ftruncate(file_.number(), 0) == 0);
  if (replaces) require(fchmod(file_.number(), old.st_mode & ACCESSPERMS) == 0);
}

AtomicFile::~AtomicFile() {
  if (!renamed_) unlink(temporary_.c_str());
}

void AtomicFile::require(bool succeeded) const {
  if (const int error = errno; !succeeded)
    throw std::system_error(error, std::generic_category(), path_ + ": cannot write");
}

/// Opens and locks the temporary file. Returns false if the previous writer renamed or removed it while this one waited
/// for the lock.
bool AtomicFile::lock_temporary() {
  file_.reset(open(temporary_.c_str(), O_WRONLY | O_CREAT | O_NOFOLLOW | O_CLOEXEC, DEFFILEMODE));
  require(file_.number() >= 0);
  require(TEMP_FAILURE_RETRY(flock(file_.number(), LOCK_EX)) == 0);
  struct stat held {};
  struct stat named {};
  require(fstat(file_.number(), &held) == 0);
  return stat(temporary_.c_str(), &named) == 0 && held.st_ino == named.st_ino;
}

void AtomicFile::write_at(std::uint64_t offset, Bytes bytes) {
  while (!bytes.empty()) {
    const ssize_t count = TEMP_FAILURE_RETRY(pwrite(file_.number(), bytes.data(), bytes.size(), offset));
    require(count > 0);
    bytes = bytes.subspan(count);
    offset += count;
  }
}

void AtomicFile::commit() {
  require(fsync(file_.number()) == 0);
  require(rename(temporary_.c_str(), path_.c_str()) == 0);
  renamed_ = true;
  // Some file systems cannot sync a folder.
  require(fsync(folder_.number()) == 0 || errno == EINVAL);
}

}  // namespace weir
