// The man page, the completions, the example configuration and the README agree with the program.
#include "tests/tools/expect.hpp"
#include "tests/tools/help.hpp"

namespace weir::test {
namespace {

TEST(Packaging, TheManPageAndTheCompletionKnowEachCommand) {
  const std::string page = man_page();
  const std::vector<std::string> offered = completions("", 1);
  for (const std::string& command : command_names()) {
    EXPECT_THAT(page, HasSubstr(".B " + command + '\n'));
    EXPECT_THAT(offered, testing::Contains(command));
  }
  EXPECT_THAT(completions("routes --ro", 2), testing::ElementsAre("--root"));
  EXPECT_THAT(completions("routes --format t", 3), testing::ElementsAre("table", "tsv"));
  EXPECT_THAT(run("weir run --check-config --config " + source_path("packaging/weir.toml")).out, HasSubstr("valid"));
}

// This runs the commands that need neither root nor a listening port.
TEST(Readme, ItsCommandsWork) {
  const ScratchDirectory directory;
  const std::string there = "cd " + directory.path() + " && ln -sfn " + source_path("tests") + " tests && ";
  const auto commands = matches_in(read_file(source_path("README.md")), "^build/(weir (?!view|check http).*)");
  EXPECT_GE(commands.size(), 6U);
  for (const std::string& command : commands) {
    const Result result = run(there + command);
    EXPECT_EQ(result.status, 0) << command << result.err;
    EXPECT_THAT(result.err, Not(HasSubstr("warning"))) << command << result.err;
  }
}

}  // namespace
}  // namespace weir::test
