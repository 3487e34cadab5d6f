// The man page, the completions, the example configuration and the README agree with the program.
#include "tests/tools/expect.hpp"
#include "tests/tools/help.hpp"

namespace weir::test {
namespace {

TEST(Packaging, TheManPageAndTheCompletionKnowEachCommand) {
  const std::string page = read_file(source_path("packaging/weir.1"));
  const auto completed = [](const std::string& words, int place) {
    return run("bash -c '. " + source_path("packaging/weir.bash") + "; COMP_WORDS=(weir " + words +
               "); COMP_CWORD=" + std::to_string(place) + "; _weir weir; echo ${COMPREPLY[*]}'")
        .out;
  };
  const std::string offered = completed("", 1);
  for (const std::string& command : command_names()) {
    EXPECT_THAT(page, HasSubstr(".B " + command + '\n'));
    EXPECT_THAT(offered, HasSubstr(command));
  }
  EXPECT_EQ(completed("routes --ro", 2), "--root\n");
  EXPECT_EQ(completed("routes --format t", 3), "table tsv\n");
  EXPECT_THAT(run("weir run --check-config --config " + source_path("packaging/weir.toml")).out, HasSubstr("valid"));
}

// Those that need neither root nor a port of their own.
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
