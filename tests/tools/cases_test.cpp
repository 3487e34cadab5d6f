// The command against the recorded and modelled cases in tests/cases, whose README gives their form.
#include <gtest/gtest.h>

#include <filesystem>
#include <regex>
#include <set>

#include "tests/dataplane/wrap.hpp"
#include "tests/tools/program.hpp"

namespace weir::test {
namespace {

namespace fs = std::filesystem;
using Columns = std::vector<std::string>;
using Keyed = std::map<std::string, Row>;

const Columns kRouteKey{"root", "prefix"};
const Columns kRouteValue{"type", "cost", "type2_cost", "nexthops"};

Keyed keyed(const std::vector<Row>& rows, const Columns& key) {
  Keyed all;
  for (const Row& row : rows) {
    std::string name;
    for (const std::string& column : key) name += row.at(column) + ' ';
    all[name] = row;
  }
  return all;
}

/// A router's own table gives an unnumbered hop without its interface.
std::set<std::string> hop_set(const std::string& list, bool with_interfaces) {
  std::set<std::string> hops;
  for (const std::string& hop : split(list, ',')) hops.insert(with_interfaces ? hop : hop.substr(0, hop.find('%')));
  return hops;
}

/// The case's routes, with the RFC's value in the rows where the recorded router departs from it.
std::vector<Row> expected_routes(const std::string& directory, const std::string& file) {
  std::vector<Row> rows = parse_tsv(read_file(directory + '/' + file));
  for (Row row : parse_tsv(read_file(directory + "/dropped.tsv"))) {
    const std::vector<std::string> cells = split(row["rfc"], ' ');
    for (std::size_t at = 0; at < kRouteValue.size(); ++at) row[kRouteValue[at]] = cells.at(at);
    rows.push_back(row);
  }
  return rows;
}

void expect_rows(const Result& result, const std::vector<Row>& expected, const Columns& key, const Columns& values) {
  ASSERT_EQ(result.status, 0) << result.err;
  ASSERT_FALSE(expected.empty());
  Keyed got = keyed(result.rows(), key);
  EXPECT_TRUE(values.empty() || got.size() == result.rows().size()) << "a row is repeated";
  for (const auto& [name, want] : keyed(expected, key)) {
    const auto row = got.extract(name);
    ASSERT_TRUE(row) << "missing " << name;
    for (const std::string& column : values) {
      const bool interfaces = want.at(column).find('%') != std::string::npos;
      if (want.at(column) == "*") continue;
      EXPECT_EQ(hop_set(row.mapped().at(column), interfaces), hop_set(want.at(column), interfaces)) << name << column;
    }
  }
  EXPECT_EQ(got, Keyed{});
}

/// The cases that have this file.
std::vector<std::string> case_names(const std::string& file) {
  std::set<std::string> names;
  for (const auto& entry : fs::directory_iterator(case_path(""))) {
    if (fs::exists(entry.path() / file)) names.insert(entry.path().filename());
  }
  return {names.begin(), names.end()};
}

/// The flags with which every case must give the same answers.
const std::array<std::string, 3> kParallelism{" --workers 1 --threads 1", " --workers 2 --threads 2",
                                              " --workers 32 --threads 32"};

class Case : public testing::TestWithParam<std::string> {
 protected:
  std::string directory = case_path(GetParam());
  std::string input =
      " '" + directory + "/capture.pcap' --format tsv " + split(read_file(directory + "/flags") + '\n', '\n')[0];
};

TEST_P(Case, GivesItsAnswers) {
  for (const auto& [file, view] :
       {std::pair("routes.tsv", "enforced"), std::pair("routes-advertised.tsv", "advertised")}) {
    if (view != std::string("enforced") && !fs::exists(directory + '/' + file)) continue;
    const std::vector<Row> expected = expected_routes(directory, file);
    std::string command = "weir routes --metrics " + std::string(view) + input;
    for (const auto& entry : keyed(expected, {"root"})) command += " --root " + entry.first;
    for (const std::string& flags : kParallelism) expect_rows(run(command + flags), expected, kRouteKey, kRouteValue);
  }
  if (const auto expected = parse_tsv(read_file(directory + "/drains.tsv")); !expected.empty()) {
    const std::string command = "weir drains" + input;
    for (const std::string& flags : kParallelism)
      expect_rows(run(command + flags), expected, {"router", "neighbor", "local"}, {"state"});
  }
  if (const auto expected = parse_tsv(read_file(directory + "/lsdb.tsv")); !expected.empty()) {
    Result listed = run("weir lsdb" + input);
    // The cases give no area for a Link-LSA.
    listed.out = std::regex_replace(listed.out, std::regex("\n[0-9.]+\t0x0008"), "\n-\t0x0008");
    expect_rows(listed, expected, {"area", "id", "adv_router", "sequence"}, {});
  }
}

class EventfulCase : public Case {};

TEST_P(EventfulCase, HasOneDatabaseWithAnyNumberOfWorkers) {
  const Result one = run("weir lsdb --workers 1" + input);
  ASSERT_EQ(one.status, 0);
  EXPECT_EQ(run("weir lsdb --workers 2" + input).out, one.out);
  EXPECT_EQ(run("weir lsdb --workers 32" + input).out, one.out);
}

TEST_P(EventfulCase, ChangesAddUpToTheRoutes) {
  const Keyed roots = keyed(expected_routes(directory, "routes.tsv"), {"root"});
  const std::string command = "weir routes --root " + roots.begin()->first + " --root " + roots.rbegin()->first + input;
  Keyed table;
  // Packet by packet, the hub's sets of 2,000 next hops would come to gigabytes.
  const std::string replay =
      command + " --changes --workers 2" + (GetParam() == "shutdown-hub" ? " --interval 3600" : "");
  for (const Row& change : run(replay).rows()) {
    const std::string name = keyed({change}, kRouteKey).begin()->first;
    const auto old = table.extract(name);
    ASSERT_EQ(change.at("change") == "add", !old) << name;
    EXPECT_EQ(change.at("old_cost"), old ? old.mapped().at("cost") : "-");
    if (change.at("change") != "remove") table[name] = change;
  }
  std::vector<Row> rows;
  for (const auto& entry : table) rows.push_back(entry.second);
  expect_rows(run(command), rows, kRouteKey, kRouteValue);
}

class VerdictCase : public Case {};

TEST_P(VerdictCase, EachCommandEndsWithItsStatus) {
  const std::vector<Row> commands = parse_tsv(read_file(directory + "/statuses.tsv"));
  ASSERT_FALSE(commands.empty());
  for (const Row& command : commands) {
    const Result result = run("cd '" + directory + "' && weir " + command.at("arguments"));
    EXPECT_EQ(std::to_string(result.status), command.at("status"))
        << command.at("arguments") << ": " << command.at("why") << '\n'
        << result.out << result.err;
  }
}

std::string test_name(const testing::TestParamInfo<std::string>& instance) {
  std::string name = instance.param;
  std::ranges::replace(name, '-', '_');
  return name;
}

INSTANTIATE_TEST_SUITE_P(All, Case, testing::ValuesIn(case_names("routes.tsv")), test_name);
INSTANTIATE_TEST_SUITE_P(All, VerdictCase, testing::ValuesIn(case_names("statuses.tsv")), test_name);
INSTANTIATE_TEST_SUITE_P(Some, EventfulCase,
                         testing::Values("v2-churn", "v2-multiarea", "v3-multiarea", "shutdown-hub", "shutdown-lan"),
                         test_name);

class Wrapped : public testing::TestWithParam<Wrapper> {};

TEST_P(Wrapped, GivesTheSameRoutes) {
  // Both versions, each with a fragmented LSA.
  static const Capture kCapture = [] {
    Capture capture = read_capture({case_path("v2-broadcast/capture.pcap")});
    const Capture v3 = read_capture({case_path("v3-bird/capture.pcap")});
    for (CapturedFrame frame : v3) {
      frame.time += capture.front().time - v3.front().time;
      capture.push_back(frame);
    }
    std::ranges::stable_sort(capture, {}, &CapturedFrame::time);
    return capture;
  }();
  ScratchDirectory directory;
  static const Result kPlain = run("weir routes --root all --format tsv " + directory.write(pcap_file(kCapture)));
  ASSERT_EQ(keyed(kPlain.rows(), {"protocol"}).size(), 2);
  std::string command = "weir routes --root all --format tsv";
  for (const std::string& path : GetParam().write(kCapture, directory)) command += ' ' + path;
  const Result wrapped = run(command);
  EXPECT_TRUE(wrapped.out == kPlain.out) << wrapped.err;
}

INSTANTIATE_TEST_SUITE_P(All, Wrapped, testing::ValuesIn(wrappers()),
                         [](const auto& instance) { return instance.param.name; });

}  // namespace
}  // namespace weir::test
