// Runs each fuzz target on its seeds, on the inputs with which libFuzzer has found faults, and on a few seeded
// mutations of both.
#include <gtest/gtest.h>

#include "tests/fuzz/inputs.hpp"
#include "tests/fuzz/targets.hpp"
#include "tests/support/dice.hpp"

namespace weir::fuzz {

std::ostream& operator<<(std::ostream& out, const Target& target) { return out << target.name; }

namespace {

class Fuzzed : public testing::TestWithParam<Target> {};
INSTANTIATE_TEST_SUITE_P(Each, Fuzzed, testing::ValuesIn(all_targets()), testing::PrintToStringParamName());

Buffer mutated(Buffer input, model::Dice& dice) {
  for (std::uint32_t left = 1 + dice.below(4); left > 0 && !input.empty(); --left) {
    const auto place = input.begin() + dice.below(input.size());
    const auto end = place + std::min<std::ptrdiff_t>(1 + dice.below(24), input.end() - place);
    if (dice.one_in(6)) {
      input.erase(place, end);
    } else {
      *place = dice.one_in(2) ? dice.pick(input) : dice.below(256);
    }
  }
  return input;
}

TEST_P(Fuzzed, TakesItsSeedsItsFindingsAndChangesToThem) {
  std::vector<Buffer> inputs = GetParam().seeds();
  ASSERT_FALSE(inputs.empty());
  for (const std::string& path : paths_in("fuzz/findings/" + GetParam().name)) inputs.push_back(contents_of(path));
  for (std::size_t at = 0; at < inputs.size(); ++at) EXPECT_NO_THROW(GetParam().run(inputs[at])) << "input " << at;
  model::Dice dice(1);
  for (int round = 0; round < 200; ++round)
    ASSERT_NO_THROW(GetParam().run(mutated(dice.pick(inputs), dice))) << "round " << round;
}

}  // namespace
}  // namespace weir::fuzz
