// Runs the built programs as a user would, and reads what they print.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "tests/dataplane/capture.hpp"
#include "tests/support/files.hpp"
#include "tlv/packet.hpp"

namespace weir::test {

using Row = std::map<std::string, std::string>;

struct Result {
  int status = 0;
  std::string out;
  std::string err;

  /// Standard output as TSV.
  std::vector<Row> rows() const;
  /// These cells of each row, with spaces between them and a line feed after.
  std::string columns(const std::vector<std::string>& names) const;
};

/// A prefix for a command that limits its memory. AddressSanitizer maps more than any limit would allow.
#ifdef __SANITIZE_ADDRESS__
inline const std::string kMemoryCap = "env";
#else
inline const std::string kMemoryCap = "prlimit --data=1500000000";
#endif

/// Runs the command in a shell that has `weir` and the example on its path.
Result run(const std::string& command);

std::vector<Row> parse_tsv(const std::string& text);
std::vector<std::string> split(const std::string& text, char separator);
/// One frame for each LSA, all at this time.
Capture capture_of(const tlv::PacketHeader& header, const std::vector<Buffer>& lsas, Timestamp time = {});

}  // namespace weir::test
