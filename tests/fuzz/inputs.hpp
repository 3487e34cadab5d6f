// How the targets split an input into packets or LSAs, and how they read their seeds.
#pragma once

#include <string>

#include "base/bytes.hpp"

namespace weir::fuzz {

/// One packet or LSA of an input. It is encoded as the `choice` byte, a 16-bit length, and the bytes. Each target gives
/// `choice` a meaning, such as a packet type or a delay.
struct Chunk {
  std::uint8_t choice = 0;
  /// A copy, so that a sanitizer sees a read past its end.
  Buffer bytes;
};

std::vector<Chunk> chunks_of(Bytes input);
void add_chunk(Buffer& input, std::uint8_t choice, Bytes bytes);
/// Gives the LSA the right length and checksum, so that a mutated one gets past those checks. Returns false if it is
/// too short to have a header.
bool fix_lsa_header(Buffer& lsa);

Buffer contents_of(const std::string& path);
/// The path of a file in memory, which holds these bytes until the next call.
std::string as_file(Bytes bytes);
/// The paths of the entries in a folder under tests/, sorted. A folder that does not exist has none.
std::vector<std::string> paths_in(const std::string& folder);

}  // namespace weir::fuzz
