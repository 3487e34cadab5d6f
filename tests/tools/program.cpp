#include "tests/tools/program.hpp"

#include <sys/wait.h>

#include <sstream>

#include "dataplane/packet/framer.hpp"

namespace weir::test {

Result run(const std::string& command) {
  const ScratchDirectory directory;
  const std::string out = directory.path() + "/out";
  const std::string err = directory.path() + "/err";
  const std::string line = "PATH='" WEIR_BUILD_DIR ":" WEIR_BUILD_DIR "/library':$PATH; { " + command + "\n} >" + out +
                           " 2>" + err + " </dev/null";
  const int status = std::system(line.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read_file(out), read_file(err)};
}

std::vector<Row> Result::rows() const { return parse_tsv(out); }

std::string Result::columns(const std::vector<std::string>& names) const {
  std::string text;
  for (const Row& row : rows()) {
    for (const std::string& name : names) text += row.at(name) + (&name == &names.back() ? '\n' : ' ');
  }
  return text;
}

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

std::vector<Row> parse_tsv(const std::string& text) {
  const std::vector<std::string> lines = split(text, '\n');
  std::vector<Row> rows;
  if (lines.empty()) return rows;
  const std::vector<std::string> columns = split(lines[0], '\t');
  for (std::size_t line = 1; line < lines.size(); ++line) {
    const std::vector<std::string> cells = split(lines[line], '\t');
    Row& row = rows.emplace_back();
    for (std::size_t column = 0; column < cells.size(); ++column) row[columns.at(column)] = cells[column];
  }
  return rows;
}

Capture capture_of(const tlv::PacketHeader& header, const std::vector<Buffer>& lsas, Timestamp time) {
  Capture capture;
  dataplane::UpdateFramer framer(header, [&](Bytes frame) { capture.push_back({{frame.begin(), frame.end()}, time}); });
  for (const Buffer& lsa : lsas) {
    framer.add(lsa);
    framer.flush();
  }
  return capture;
}

}  // namespace weir::test
