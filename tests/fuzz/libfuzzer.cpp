// libFuzzer's entry points. WEIR_FUZZ_TARGET names the target, and its seeds are written to the first folder given.
#include <fstream>
#include <iostream>

#include "tests/fuzz/targets.hpp"

namespace {
void (*chosen)(weir::Bytes);
}

extern "C" int LLVMFuzzerInitialize(int* count, char*** arguments) {
  const char* name = std::getenv("WEIR_FUZZ_TARGET");
  for (const weir::fuzz::Target& target : weir::fuzz::all_targets()) {
    if (name == nullptr) std::cout << target.name << std::endl;
    if (name == nullptr || target.name != name || *count < 2) continue;
    chosen = target.run;
    for (int number = 0; const weir::Buffer& seed : target.seeds()) {
      std::ofstream file((*arguments)[1] + ("/seed-" + std::to_string(++number)), std::ios::binary);
      std::ranges::copy(seed, std::ostreambuf_iterator<char>(file));
    }
  }
  if (chosen == nullptr) std::_Exit(name == nullptr ? 0 : 2);
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  chosen({data, size});
  return 0;
}
