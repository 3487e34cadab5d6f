// `weir drains --check` on files.
#include "tests/tools/command.hpp"

namespace weir::test {
namespace {

using namespace std::chrono_literals;
using testing::AllOf;

TEST_F(Command, ChecksDrains) {
  const std::string generate = "weir generate random --routers 300 --shutdown 10 -o - ";
  EXPECT_EQ(run(generate + "| weir drains - --check").status, 0);
  const Result legacy = run(generate + "--legacy 100 | weir drains - --check");
  EXPECT_EQ(legacy.status, 1);
  EXPECT_THAT(legacy.out, AllOf(HasSubstr("in-use"), HasSubstr("has not raised its metric")));
  EXPECT_EQ(run("weir drains " + p2p).status, 0);
  const Result hub =
      run("weir generate hub --routers 300 --shutdown-hub busiest -o - | weir drains - --check --format tsv");
  EXPECT_EQ(hub.status, 0);
  EXPECT_EQ(hub.rows().size(), 298);
}

TEST_F(Command, ACheckNeverPassesOnInputThatIsNotWhole) {
  const auto flag_of = [](std::uint32_t router) {
    return tlv::v2::extended_link_lsa({.router = RouterId{router}}, {.id = 7, .data = 7, .shutdown = true});
  };
  const auto check = [&](const Capture& capture) { return run("weir drains --check " + file_of(capture)); };
  const Buffer lone = router_in_line(1, 1, 1);
  EXPECT_EQ(check(capture_of({}, {lone})).status, 0);
  EXPECT_THAT(check(capture_of({}, {lone, flag_of(0x01000001)})).out, HasSubstr("last-resort"));
  EXPECT_EQ(check(capture_of({}, {flag_of(0x01000001)})).status, 2);
  EXPECT_THAT(check(capture_of({}, {lone, flag_of(9)})),
              testing::FieldsAre(1, testing::_, HasSubstr("missing (0.0.0.9)")));
  Buffer corrupt = flag_of(0x01000001);
  corrupt.back() ^= 1;
  EXPECT_EQ(check(capture_of({}, {lone, corrupt})).status, 1);

  Capture late = capture_of({}, {lone}, 10s);
  late.push_back({Buffer(60), 2h});
  expect_refusal("weir drains --check " + file_of(late), "aged out");
  late.push_back(capture_of({}, {lone}, 20s).at(0));
  EXPECT_THAT(check(late), testing::FieldsAre(1, testing::_, HasSubstr("backwards after frame 2")));

  EXPECT_THAT(run("weir drains --check --topology 7 " + p2p),
              testing::FieldsAre(1, testing::_, HasSubstr("topology 7")));
  EXPECT_THAT(run("weir drains " + capture_path("shutdown-draft-05")).err, HasSubstr("--dialect draft-05"));
  EXPECT_THAT(run("weir drains " + capture_path("shutdown-v3-draft-16")).err, HasSubstr("--dialect draft-16"));
}

}  // namespace
}  // namespace weir::test
