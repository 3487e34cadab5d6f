#include "tests/support/files.hpp"

#include <filesystem>
#include <fstream>
#include <sstream>

namespace weir::test {

std::string source_path(const std::string& name) { return WEIR_SOURCE_DIR "/" + name; }

std::string read_file(const std::string& path) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return text.str();
}

ScratchDirectory::ScratchDirectory() : path_(std::filesystem::temp_directory_path() / "weir-test-XXXXXX") {
  if (mkdtemp(path_.data()) == nullptr) throw std::runtime_error("cannot make " + path_);
}

ScratchDirectory::~ScratchDirectory() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::string ScratchDirectory::write(Bytes contents) {
  return write(std::string_view(reinterpret_cast<const char*>(contents.data()), contents.size()));
}

std::string ScratchDirectory::write(std::string_view text) {
  std::string path = path_ + "/capture" + std::to_string(++files_);
  std::ofstream(path, std::ios::binary) << text;
  return path;
}

}  // namespace weir::test
