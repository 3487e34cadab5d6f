// The fuzz targets: one function for each reader of untrusted input, with seeds to start from. tools/fuzz runs them
// under libFuzzer, and fuzz_test.cpp replays the seeds and the saved findings. One thread calls one target at a time.
#pragma once

#include <string>
#include <vector>

#include "base/bytes.hpp"

namespace weir::fuzz {

struct Target {
  std::string name;
  /// Runs one input. Any exception that escapes is a fault.
  void (*run)(Bytes input);
  std::vector<Buffer> (*seeds)();
};

std::vector<Target> wire_targets();
std::vector<Target> session_targets();
std::vector<Target> link_state_targets();
std::vector<Target> text_targets();
Target spf_target();

inline std::vector<Target> all_targets() {
  std::vector<Target> all{spf_target()};
  for (const auto& some : {wire_targets(), session_targets(), link_state_targets(), text_targets()})
    all.insert(all.end(), some.begin(), some.end());
  return all;
}

}  // namespace weir::fuzz
