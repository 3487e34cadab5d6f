#include "tests/fuzz/inputs.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <filesystem>

#include "tests/support/files.hpp"
#include "tests/support/lsa_edits.hpp"
#include "tlv/lsa.hpp"

namespace weir::fuzz {

std::vector<Piece> pieces_of(Bytes input) {
  std::vector<Piece> pieces;
  while (input.size() >= 3) {
    const Bytes own = slice(input, 3, read16(input, 1));
    pieces.push_back({input[0], {own.begin(), own.end()}});
    input = input.subspan(3 + own.size());
  }
  return pieces;
}

void add_piece(Buffer& input, std::uint8_t choice, Bytes bytes) {
  append8(input, choice);
  append16(input, bytes.size());
  append(input, bytes);
}

bool mend_lsa(Buffer& lsa) {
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
  std::error_code none_there;
  for (const auto& entry : std::filesystem::directory_iterator(test::source_path("tests/" + folder), none_there))
    paths.push_back(entry.path());
  std::ranges::sort(paths);
  return paths;
}

}  // namespace weir::fuzz
