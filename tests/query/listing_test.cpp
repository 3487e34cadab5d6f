// The JSON that a listing writes is valid whatever its cells hold.
#include "query/listing.hpp"

#include <gtest/gtest.h>

namespace weir::test {
namespace {

using query::json_object;
using query::Listing;

TEST(JsonWriter, EscapesQuotesBackslashesAndControlCharactersInText) {
  const std::string text("a\"b\\c\n\t\x1b\0\x1f \xc3\xa9", 13);
  EXPECT_EQ(json_object({"name"}, std::nullopt, [&](Listing& object) { object.text(text); }),
            "{\"name\": \"a\\\"b\\\\c\\u000a\\u0009\\u001b\\u0000\\u001f \xc3\xa9\"}");
}

TEST(JsonWriter, EscapesEachItemOfAList) {
  EXPECT_EQ(json_object({"items"}, std::nullopt, [](Listing& object) { object.list("a\",b\n,c\\"); }),
            R"({"items": ["a\"", "b\u000a", "c\\"]})");
  const std::vector<std::string> items{"one, two", "three\r"};
  EXPECT_EQ(query::json_strings(items), R"(["one, two", "three\u000d"])");
}

}  // namespace
}  // namespace weir::test
