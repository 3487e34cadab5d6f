// Fuzzes the readers of dumps and sheets. A dump's content chooses its reader, so the targets differ only in seeds.
#include "base/input_error.hpp"
#include "dataplane/capture/capture_reader.hpp"
#include "import/dump_set.hpp"
#include "import/sheets.hpp"
#include "tests/fuzz/inputs.hpp"
#include "tests/fuzz/targets.hpp"

namespace weir::fuzz {
namespace {

std::vector<Buffer> dumps_named(std::initializer_list<std::string> starts) {
  std::vector<Buffer> seeds;
  for (const std::string& path : paths_in("dumps")) {
    const auto fits = [&](const std::string& start) { return path.find("/dumps/" + start) != std::string::npos; };
    if (std::ranges::any_of(starts, fits)) seeds.push_back(contents_of(path));
  }
  return seeds;
}

void read_dump(Bytes input) try {
  const import::DumpSet dumps(dataplane::open_inputs({as_file(input)}), true, {.text_mb = 1});
  dumps.for_each_frame({}, [](const dataplane::Frame&) {});
  dumps.why_shutdowns_are_hidden();
} catch (const InputError&) {
}

void read_sheet(Bytes input) {
  try {
    import::Names(as_file(input)).of(RouterId{1});
  } catch (const InputError&) {
  }
  try {
    import::read_circuits(as_file(input), std::array<std::string, 1>{"pe-east"});
  } catch (const InputError&) {
  }
}

}  // namespace

std::vector<Target> text_targets() {
  return {{"labelled_dumps", read_dump,
           [] {
             return dumps_named({"ios", "nxos", "junos", "huawei"});
           }},
          {"json_dumps", read_dump, [] { return dumps_named({"frr"}); }},
          {"bird_dumps", read_dump, [] { return dumps_named({"bird"}); }},
          {"sheets", read_sheet, [] {
             return dumps_named({"circuits", "names"});
           }}};
}

}  // namespace weir::fuzz
