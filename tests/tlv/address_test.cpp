// Addresses and prefixes: their text and their order.
#include <gtest/gtest.h>

#include "tests/support/addresses.hpp"

namespace weir::tlv {
namespace {

using test::address;
using test::prefix;

TEST(Address, TextIsCanonicalAndHostBitsAreCleared) {
  EXPECT_EQ(to_string(address("2001:DB8:0:0::1")), "2001:db8::1");
  EXPECT_EQ(to_string(prefix("10.1.255.3/17")), "10.1.128.0/17");
  EXPECT_EQ(to_string(prefix("2001:db8:ffff::1/33")), "2001:db8:8000::/33");
  EXPECT_EQ(to_string(prefix("255.255.255.255/0")), "0.0.0.0/0");
  EXPECT_EQ(to_string(Prefix::ipv4(0x0a0b0c0d, 0xff00ff00)), "10.0.0.0/8");
  EXPECT_EQ(dotted_quad(0xffffffff), "255.255.255.255");
}

TEST(Address, BadTextIsRefused) {
  for (const char* text : {"", "10.0.0.0", "10.0.0/8", "10.0.0.0/", "10.0.0.0/33", "10.0.0.0/8x", "::/129", "::/-1"}) {
    EXPECT_FALSE(Prefix::parse(text)) << text;
  }
}

TEST(Address, PrefixesContainAndSortWithinTheirFamily) {
  EXPECT_TRUE(prefix("10.0.0.0/30").contains(address("10.0.0.3")));
  EXPECT_FALSE(prefix("10.0.0.0/30").contains(address("10.0.0.4")));
  EXPECT_FALSE(prefix("::/0").contains(address("10.0.0.4")));
  EXPECT_LT(prefix("10.0.0.0/8"), prefix("10.0.0.0/9"));
  EXPECT_LT(prefix("10.0.0.0/32"), prefix("11.0.0.0/8"));
  EXPECT_LT(prefix("255.0.0.0/8"), prefix("::/0"));
}

}  // namespace
}  // namespace weir::tlv
