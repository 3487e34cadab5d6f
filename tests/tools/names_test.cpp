// Routers' names, from `--names` and from the LSAs (RFC 5642), and the words that a command does not know.
#include "tests/tools/command.hpp"

namespace weir::test {
namespace {

class Names : public Command {
 protected:
  /// A line of three routers, of which the first two say their names.
  std::string named_line(const std::string& first, const std::string& second) {
    std::vector<Buffer> lsas;
    for (const std::uint32_t number : {1, 2, 3}) lsas.push_back(router_in_line(number, 3, 10));
    lsas.push_back(host_name_lsa(RouterId{0x01000001}, first));
    lsas.push_back(host_name_lsa(RouterId{0x01000002}, second));
    return file_of(capture_of({}, lsas)) + ' ';
  }

 private:
  /// A Router Information LSA with the Dynamic Hostname TLV (RFC 5642 §3.1).
  static Buffer host_name_lsa(RouterId router, const std::string& name) {
    Buffer body(4 + (name.size() + 3) / 4 * 4);
    write16(body, 0, 7);
    write16(body, 2, static_cast<std::uint32_t>(name.size()));
    for (std::size_t at = 0; at < name.size(); ++at) body.at(4 + at) = static_cast<std::uint8_t>(name[at]);
    return tlv::v2::opaque_lsa(10, 4, {.router = router}, body);
  }
};

TEST_F(Names, EveryListingTakesThemAndGainsTheirColumns) {
  EXPECT_THAT(run("weir routes --root edge1 " + office()).columns({"root", "root_name"}),
              HasSubstr("192.0.2.1 edge1\n"));
  EXPECT_THAT(run("weir links " + office()).columns({"router_name", "neighbor_name"}), HasSubstr("core1 edge1\n"));
  EXPECT_THAT(run("weir lsdb " + office()).columns({"adv_router_name"}), HasSubstr("exit1\n"));
  EXPECT_THAT(run("weir links --format tsv " + dump_path("ios.txt")).out, Not(HasSubstr("_name")));
}

TEST_F(Names, AreReadFromTheLsasAndTheFileWins) {
  const std::string command = "weir check " + named_line("oslo", "bergen") + "--link oslo:1.0.0.2";
  EXPECT_THAT(run(command).out, HasSubstr("oslo still sends over oslo:bergen"));
  EXPECT_THAT(run("echo 1.0.0.2 voss | " + command + " --names -").out, HasSubstr("oslo still sends over oslo:voss"));
}

TEST_F(Names, OneThatTwoRoutersClaimChoosesNeither) {
  expect_refusal("weir check --router twin " + named_line("twin", "twin"), "1.0.0.1");
}

TEST_F(Names, OneFromAnLsaCannotBreakARow) {
  const Result result = run("weir links --format tsv " + named_line("a\tb\nc", "\x1b[2J"));
  EXPECT_EQ(result.rows().size(), 4U);
  EXPECT_THAT(result.out, Not(HasSubstr("\x1b")));
}

TEST_F(Names, OneThatTheFileGivesTwiceIsTheRouterInTheDatabase) {
  const std::string command = "' | weir routes --format tsv --names - --root edge1 " + dump_path("ios.txt");
  EXPECT_EQ(run("printf '192.0.2.77 edge1\\n192.0.2.1 edge1" + command).rows().at(0).at("root"), "192.0.2.1");
  expect_refusal("printf '192.0.2.2 edge1\\n192.0.2.1 edge1" + command, "192.0.2.2");
}

TEST_F(Names, AWarningThatRepeatsIsSaidOnceWithItsCount) {
  const Result result =
      run("for n in 1 2 3 4 5; do echo \"edge1,core1,198.51.100.1,old $n pe1\"; done | "
          "sed '1i router,neighbor,local,pe\\nedge1,core1,198.51.100.5,pe1' | weir check " +
          office() + "--circuits - --maintain pe1");
  EXPECT_EQ(result.status, 0);
  EXPECT_EQ(split(result.err, '\n').size(), 1U) << result.err;
  EXPECT_THAT(result.err, HasSubstr("(and 4 more like it)"));
}

TEST_F(Names, AnUnknownCommandIsCalledThat) {
  expect_refusal("weir chek dump.txt", "unknown command 'chek'. The nearest is 'check'");
}

}  // namespace
}  // namespace weir::test
