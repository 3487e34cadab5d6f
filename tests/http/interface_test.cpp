// What users' programs may rely on. A line of interface.txt may be added, and never removed.
#include <regex>
#include <set>

#include "tests/http/expect.hpp"
#include "tools/http/endpoints.hpp"

namespace weir::test {
namespace {

std::vector<std::string> matches_in(const std::string& text, const std::string& pattern) {
  std::vector<std::string> found;
  const std::regex wanted(pattern);
  for (const std::string& line : split(text, '\n')) {
    if (std::smatch match; std::regex_search(line, match, wanted)) found.push_back(match[1]);
  }
  return found;
}

const std::string kCommandInHelp = "^  ([a-z]+)  ";

std::set<std::string> interface_now() {
  std::set<std::string> lines;
  const auto add = [&](const std::string& owner, std::string_view part) { lines.insert((owner + ' ').append(part)); };
  for (const std::string& command : matches_in(run("weir --help").out, kCommandInHelp)) {
    for (const std::string& flag : matches_in(run("weir " + command + " --help").out, "^  (?:-[a-z],)?(--[a-z0-9-]+)"))
      add("weir " + command, flag);
  }
  for (const http::Endpoint& endpoint : http::endpoints()) {
    if (endpoint.path.starts_with("/api/v1/map")) continue;
    add(endpoint.method, endpoint.path);
    const std::string route = endpoint.method + ' ' + endpoint.path;
    for (const http::Parameter& parameter : endpoint.parameters) add(route + " parameter", parameter.name);
    // The commands' listings have the same columns.
    for (const listings::Columns& columns : endpoint.shapes) {
      for (const auto& column : columns) add(route + " column", column);
    }
  }
  for (const LimitName& limit : kLimitNames) add("limit", limit.name);
  return lines;
}

TEST(Compatibility, EveryFlagRouteAndColumnStays) {
  std::set<std::string> now = interface_now();
  for (const std::string& line : split(read_file(WEIR_SOURCE_DIR "/tests/compatibility/interface.txt"), '\n'))
    EXPECT_EQ(now.erase(line), 1U) << "this was promised, and is gone: " << line;
  for (const std::string& line : now) ADD_FAILURE() << "list it in tests/compatibility/interface.txt: " << line;
}

TEST(Packaging, TheManPageAndTheCompletionKnowEachCommand) {
  const std::string page = read_file(WEIR_SOURCE_DIR "/packaging/weir.1");
  const auto completed = [](const std::string& words, int place) {
    return run("bash -c '. " WEIR_SOURCE_DIR "/packaging/weir.bash; COMP_WORDS=(weir " + words +
               "); COMP_CWORD=" + std::to_string(place) + "; _weir weir; echo ${COMPREPLY[*]}'")
        .out;
  };
  const std::string offered = completed("", 1);
  for (const std::string& command : matches_in(run("weir --help").out, kCommandInHelp)) {
    EXPECT_HAS(page, ".B " + command + '\n');
    EXPECT_HAS(offered, command);
  }
  EXPECT_EQ(completed("routes --ro", 2), "--root\n");
  EXPECT_EQ(completed("routes --format t", 3), "table tsv\n");
  EXPECT_HAS(run("weir run --check-config --config " WEIR_SOURCE_DIR "/packaging/weir.toml").out, "valid");
}

// Those that need neither root nor a port of their own.
TEST(Readme, ItsCommandsWork) {
  const ScratchDirectory directory;
  const std::string there = "cd " + directory.path() + " && ln -sfn " WEIR_SOURCE_DIR "/tests tests && ";
  const auto commands = matches_in(read_file(WEIR_SOURCE_DIR "/README.md"), "^build/(weir (?!view|drains http).*)");
  EXPECT_GE(commands.size(), 6U);
  for (const std::string& command : commands) {
    const Result result = run(there + command);
    EXPECT_EQ(result.status, 0) << command << result.err;
    EXPECT_FALSE(has(result.err, "warning")) << command << result.err;
  }
}

}  // namespace
}  // namespace weir::test
