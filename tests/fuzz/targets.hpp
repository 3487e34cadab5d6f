// What the fuzzers drive. tools/fuzz runs them under libFuzzer, and fuzz_test.cpp replays what it has found.
#pragma once

#include <string>
#include <vector>

#include "tlv/bytes.hpp"

namespace weir::fuzz {

struct Target {
  std::string name;
  /// Anything that it throws is a fault.
  void (*run)(Bytes input);
  std::vector<Buffer> (*seeds)();
};

std::vector<Target> wire_targets();
std::vector<Target> session_targets();
std::vector<Target> text_targets();
Target spf_target();

inline std::vector<Target> all_targets() {
  std::vector<Target> all{spf_target()};
  for (const auto& some : {wire_targets(), session_targets(), text_targets()})
    all.insert(all.end(), some.begin(), some.end());
  return all;
}

/// One packet or LSA of an input. The target gives `choice` its meaning.
struct Piece {
  std::uint8_t choice = 0;
  /// A copy, so that a sanitizer sees a read past its end.
  Buffer bytes;
};

std::vector<Piece> pieces_of(Bytes input);
void add_piece(Buffer& input, std::uint8_t choice, Bytes bytes);
/// Gives it the right length and checksum. False if it is too short for an LSA.
bool mend_lsa(Buffer& lsa);

Buffer contents_of(const std::string& path);
/// The path of a file in memory, which holds these bytes until the next call.
std::string as_file(Bytes bytes);
/// Those in a folder of tests/, in order.
std::vector<std::string> paths_in(const std::string& folder);

}  // namespace weir::fuzz
