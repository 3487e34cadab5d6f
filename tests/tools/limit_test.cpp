// Past a limit, a command refuses at once and names it.
#include <gtest/gtest.h>

#include "dataplane/packet/framer.hpp"
#include "tests/tools/expect.hpp"
#include "tlv/build.hpp"

namespace weir::test {
namespace {

const std::string kCapped = "timeout 120 " + kMemoryCap + " weir ";

TEST(Limit, OfLsasAdmitsExactlySoMany) {
  const std::string flood =
      "weir generate grid --routers 5000 -o - 2>/dev/null | " + kCapped + "lsdb - --summary --workers 2 ";
  EXPECT_EQ(run(flood + "--limit lsas=5000").status, 0);
  expect_refusal(flood + "--limit lsas=4000", "the limit lsas=4000 is reached");
}

TEST(Limit, OfInstancesAndMemory) {
  expect_refusal("weir generate overlay --routers 2000 -o - 2>/dev/null | " + kCapped +
                     "lsdb - --instance vlan --limit instances=3",
                 "instances=3");
  expect_refusal("weir generate grid --routers 150000 -o - 2>/dev/null | " + kCapped + "lsdb - --limit memory_mb=20",
                 "memory_mb=20");
}

TEST(Limit, EndsAnEndlessText) {
  expect_refusal("yes 'LS age: 1' | gzip -1 | " + kCapped + "lsdb - --limit text_mb=8", "text_mb=8");
  expect_refusal("yes | tr -d '\\n' | " + kCapped + "lsdb - --limit line_kb=64", "line_kb=64");
}

TEST(Limit, OfNesting) {
  expect_refusal(kCapped + "routes --root all --limit nesting=1 " + case_path("v2-p2p/capture.pcap"),
                 "the limit `nesting`");
  expect_refusal("{ printf '{\"a\":'; head -c 1000000 /dev/zero | tr '\\0' '['; } | " + kCapped + "lsdb -",
                 "nested too deep");
}

TEST(Limit, OfReassemblyGivesUpTheOldestDatagrams) {
  // Thirty datagrams of 60 KB, each of which waits for its first fragment until the end.
  Capture firsts;
  Capture rest;
  dataplane::UpdateFramer framer({.router = RouterId{1}}, [&](Bytes frame) {
    ((read16(frame, 20) & 0x1fff) == 0 ? firsts : rest).push_back({{frame.begin(), frame.end()}});
  });
  for (std::uint32_t id = 1; id <= 30; ++id)
    framer.add(tlv::build_lsa(Version::v2, tlv::v2_type::kAsOpaque, {RouterId{1}, 200 << 24 | id}, Buffer(60000)));
  framer.flush();
  rest.insert(rest.end(), firsts.begin(), firsts.end());
  ScratchDirectory directory;
  const std::string command = kCapped + "lsdb --format tsv " + directory.write(pcap_file(rest));
  EXPECT_EQ(run(command).rows().size(), 30U);
  const Result limited = run(command + " --limit reassembly_mb=1");
  EXPECT_THAT(limited.err, HasSubstr("the limit `reassembly_mb`"));
  EXPECT_THAT(limited.columns({"id"}), testing::AllOf(HasSubstr("200.0.0.30\n"), Not(HasSubstr("200.0.0.1\n"))));
}

TEST(Limit, IsCheckedItself) {
  expect_refusal("weir lsdb x --limit lsa=1", "They are: lsas instances");
  expect_refusal("weir lsdb x --limit nesting=256", "255");
  expect_refusal(kCapped + "run --interface lo --passive --check-config --root 1.1.1.1 --root 2.2.2.2 --limit roots=3",
                 "roots=3");
}

}  // namespace
}  // namespace weir::test
