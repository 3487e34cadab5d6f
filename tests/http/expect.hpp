// Expectations of what a reply or a command says.
#pragma once

#include <gtest/gtest.h>

#include "tests/tools/program.hpp"

#define EXPECT_HAS(text, part) EXPECT_PRED2(::weir::test::has, text, part)

namespace weir::test {

inline bool has(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }

inline void expect_refusal(const std::string& command, const std::string& cause) {
  const Result result = run(command);
  EXPECT_EQ(result.status, 2) << command;
  EXPECT_EQ(result.out, "") << command;
  EXPECT_HAS(result.err, cause);
}

}  // namespace weir::test
