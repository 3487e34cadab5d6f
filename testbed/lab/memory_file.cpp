#include "testbed/lab/memory_file.hpp"

#include <fmt/format.h>
#include <sys/mman.h>
#include <unistd.h>

#include <fstream>
#include <sstream>

namespace weir::testbed {

MemoryFile::MemoryFile() : Descriptor(memfd_create("output", MFD_CLOEXEC), "cannot make a file in memory") {}

std::string MemoryFile::contents() const { return contents_of(path_of(*this)); }

std::string path_of(const Descriptor& file) { return fmt::format("/proc/{}/fd/{}", getpid(), file.number()); }

std::string contents_of(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

}  // namespace weir::testbed
