// The commands as the API's client.
#include <regex>

#include "tests/service/http/served.hpp"
#include "tests/tools/expect.hpp"

namespace weir::test {
namespace {

void expect_same_answer(const FakeService& service, const std::string& files, const std::string& command) {
  const Result local = run("weir " + command + ' ' + files);
  const Result remote = run("weir " + command + ' ' + service.url());
  EXPECT_FALSE(local.out.empty()) << command << local.err;
  EXPECT_EQ(remote.out, local.out) << command;
  EXPECT_EQ(remote.status, local.status) << command << remote.err;
  // A slow run prints its progress.
  EXPECT_EQ(remote.err, std::regex_replace(local.err, std::regex(".* s\\)\n"), "")) << command;
}

TEST(Url, GivesWhatTheFileGives) {
  const std::string file = case_path("shutdown-parallel/capture.pcap");
  FakeService service;
  service.load({file});
  service.watch({RouterId{0x0a000021}});
  service.start();
  for (const char* command :
       {"routes --root all", "routes --root 10.0.0.246 --root 10.0.0.33 --metrics advertised --format json",
        "routes --root 10.0.0.33 --summary --format tsv", "lsdb --detail", "lsdb --detail --format json",
        "links --metrics advertised", "drains --check --format tsv", "drains --summary"}) {
    expect_same_answer(service, file, command);
  }
}

TEST(Url, GivesWhatTheFilesGiveWithSeveralDomains) {
  const std::vector files{case_path("v2-broadcast/capture.pcap"), case_path("v3-multiarea/capture.pcap")};
  FakeService service;
  service.load(files);
  service.start();
  for (const char* command : {"routes --root all", "lsdb --summary", "lsdb --only-protocol ospfv3 --format tsv",
                              "links --only-instance 0 --format json", "drains --check"}) {
    expect_same_answer(service, files[0] + ' ' + files[1], command);
  }
}

TEST(Url, GivesWhatTheFileGivesInListingsOfManyParts) {
  const ScratchDirectory directory;
  const std::string file = directory.path() + "/grid.pcap";
  ASSERT_EQ(run("weir generate grid --routers 5000 --shutdown 10 -o " + file).status, 0);
  FakeService service;
  service.load({file});
  service.start();
  // A difference between so many lines is too long to print.
  for (const std::string command : {"weir links ", "weir lsdb "}) {
    const Result local = run(command + file);
    EXPECT_GT(local.out.size(), 300000);
    EXPECT_TRUE(run(command + service.url()).out == local.out) << command;
  }
}

TEST(Url, AnswersQuestionsAsTheFileDoes) {
  const std::string file = case_path("shutdown-p2p/capture.pcap");
  FakeService service;
  service.load({file});
  service.start();
  for (const std::string question :
       {"whatif --shutdown 10.0.0.41:10.0.0.190 --root all",
        "whatif --fail 10.0.0.101 --cost 10.0.0.41=3 --format json", "whatif --each-link --format tsv",
        "path --from 10.0.0.61 --to 10.0.0.105 --fail 10.0.0.44"}) {
    expect_same_answer(service, file, question);
  }
  expect_refusal("weir whatif --fail 10.0.0.41:10.0.0.61 " + service.url(), "the links of 10.0.0.41 are");
}

TEST_F(Served, TheCommandsNameWhatTheyCannotDo) {
  const std::string url = service.url();
  const std::string routes = "weir routes --root all " + url + ' ';
  for (const std::string flag :
       {"--dialect draft-05", "--topology 1", "--default-exclusion", "--instance vlan", "--workers 1", "--threads 1",
        "--stats", "--rfc1583-compatibility", "--interval 1 --changes", "--summary --changes"}) {
    expect_refusal(routes + flag, split(flag, ' ')[0] + ' ');
  }
  expect_refusal("weir lsdb " + url + " -- --no-huge", "after --");
  expect_refusal("weir lsdb other.pcap " + url, "the only INPUT");
  expect_refusal("weir drains other.pcap --check --wait 1", "--wait needs a service's URL");
  expect_refusal("weir drains --wait 1 " + url, "--check");
  expect_refusal("weir lsdb --ca-file ca.pem " + url, "https://");
  expect_refusal("weir lsdb " + url + "x", "HOST[:PORT]");
  expect_refusal("weir lsdb " + url + "/elsewhere", "no such path");
  expect_refusal("weir routes --root 10.9.9.9 " + url, "unknown root 10.9.9.9");
  expect_refusal("weir links --only-protocol ospfv3 " + url, "It holds ospfv2 in instance 0");
  expect_refusal("weir routes --changes --root 10.0.0.2 " + url, "does not watch the root 10.0.0.2");
  const ReservedPort closed;
  expect_refusal("weir lsdb " + closed.url(), "cannot connect");
}

}  // namespace
}  // namespace weir::test
