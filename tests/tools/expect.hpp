// Expectations of what a command says.
#pragma once

#include <gmock/gmock.h>

#include "tests/tools/program.hpp"

namespace weir::test {

using testing::HasSubstr;
using testing::Not;

/// Use this in conditions. In expectations, HasSubstr gives a better message.
inline bool has(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

inline void expect_refusal(const std::string& command, const std::string& cause) {
  const Result result = run(command);
  EXPECT_EQ(result.status, 2) << command;
  EXPECT_EQ(result.out, "") << command;
  EXPECT_THAT(result.err, HasSubstr(cause));
}

}  // namespace weir::test
