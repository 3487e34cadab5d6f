#include "tests/fuzz/inputs.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <filesystem>

#include "tests/support/files.hpp"
#include "tests/support/lsa_edits.hpp"
#include "tlv/lsa.hpp"

namespace weir::fuzz {

std::vector<Chunk> chunks_of(Bytes input) {
  std::vector<Chunk> chunks;
  while (input.size() >= 3) {
    const Bytes bytes = slice(input, 3, read16(input, 1));
    chunks.push_back({input[0], {bytes.begin(), bytes.end()}});
    input = input.subspan(3 + bytes.size());
  }
  return chunks;
}

void add_chunk(Buffer& input, std::uint8_t choice, Bytes bytes) {
  append8(input, choice);
  append16(input, bytes.size());
  append(input, bytes);
}

bool fix_lsa_header(Buffer& lsa) {
  if (lsa.size() < tlv::Lsa::kHeaderSize) return false;
  lsa = test::sealed(std::move(lsa));
  return true;
}

Buffer contents_of(const std::string& path) {
  const std::string text = test::read_file(path);
  return {text.begin(), text.end()};
}

std::string as_file(Bytes bytes) {
  static const int file = memfd_create("input", 0);
  if (ftruncate(file, 0) != 0 || (!bytes.empty() && pwrite(file, bytes.data(), bytes.size(), 0) != std::ssize(bytes)))
    throw std::runtime_error("cannot write the input");
  return "/proc/self/fd/" + std::to_string(file);
}

std::vector<std::string> paths_in(const std::string& folder) {
  std::vector<std::string> paths;
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator(test::source_path("tests/" + folder), ignored))
    paths.push_back(entry.path());
  std::ranges::sort(paths);
  return paths;
}

}  // namespace weir::fuzz
