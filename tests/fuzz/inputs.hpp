// How the targets take an input apart, and where their seeds are.
#pragma once

#include <string>

#include "base/bytes.hpp"

namespace weir::fuzz {

/// One packet or LSA of an input. The target gives `choice` its meaning.
struct Chunk {
  std::uint8_t choice = 0;
  /// A copy, so that a sanitizer sees a read past its end.
  Buffer bytes;
};

std::vector<Chunk> chunks_of(Bytes input);
void add_chunk(Buffer& input, std::uint8_t choice, Bytes bytes);
/// Gives it the right length and checksum. False if it is too short for an LSA.
bool fix_lsa_header(Buffer& lsa);

Buffer contents_of(const std::string& path);
/// The path of a file in memory, which holds these bytes until the next call.
std::string as_file(Bytes bytes);
/// Those in a folder of tests/, in order.
std::vector<std::string> paths_in(const std::string& folder);

}  // namespace weir::fuzz
