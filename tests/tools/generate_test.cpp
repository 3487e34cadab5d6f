// `weir generate`.
#include "tests/tools/command.hpp"

namespace weir::test {
namespace {

TEST_F(Command, GeneratesWhatTsharkReads) {
  for (const std::string shape : {"grid", "random", "hub"}) {
    ASSERT_EQ(run("weir generate " + shape + " --routers 600 --shutdown 5 -o " + generated).status, 0);
    const Result decoded = run("tshark -o ip.check_checksum:TRUE -V -r " + generated);
    ASSERT_EQ(decoded.status, 0) << decoded.err;
    for (const char* name : {"Graceful Link Shutdown", "Remote IPv4 Address", "Local/Remote Interface ID"}) {
      EXPECT_THAT(decoded.out, HasSubstr(name)) << name;
    }
    for (const char* fault : {"Malformed", "incorrect", "Expert Info (Error", "Expert Info (Warning", "Unknown"}) {
      EXPECT_THAT(decoded.out, Not(HasSubstr(fault))) << fault;
    }
    EXPECT_EQ(run("weir routes --root 10.0.0.1 --format tsv " + generated).rows().size(), 600);
    EXPECT_EQ(run("weir drains --format tsv " + generated).rows().size(), 5);
  }
}

TEST_F(Command, GeneratesFromGraphmlAndAsAnEdgeList) {
  const std::string graphml = directory.write(
      "<graphml><key id='w' for='edge' attr.name='weight'/><graph><node id='a'/><node id='b'/>"
      "<edge source='a' target='b'><data key='w'>42</data></edge></graph></graphml>");
  EXPECT_EQ(run("echo kept; weir generate graphml " + graphml + " --edge-list - -o " + generated).out,
            "kept\n0 1 42\n");
  EXPECT_EQ(run("weir routes --root 10.0.0.1 --format tsv " + generated).rows().at(1).at("cost"), "42");
  const std::string from = "weir generate graphml " + graphml;
  EXPECT_THAT(run(from + " -o " + graphml).err, HasSubstr("would be overwritten"));
  EXPECT_THAT(run(from + " --edge-list " + graphml).err, HasSubstr("would be overwritten"));
}

}  // namespace
}  // namespace weir::test
