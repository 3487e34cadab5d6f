// Malformed LSAs are named as such.
#include "tlv/validate.hpp"

#include <gtest/gtest.h>

#include "tests/support/lsa_edits.hpp"
#include "tests/tlv/samples.hpp"
#include "tlv/build.hpp"
#include "tlv/checksum.hpp"
#include "tlv/lsa_v2.hpp"
#include "tlv/lsa_v3.hpp"

namespace weir::tlv {
namespace {

using namespace samples;
using test::sealed;

LsaFault fault_of(Protocol protocol, std::uint16_t type, std::string_view body, std::uint32_t id = 1) {
  return validate(protocol, Lsa{build_lsa(version_of(protocol), type, {RouterId{1}, id}, hex(body))});
}

TEST(Validate, ATopologyCountIsHeededAtAnyLinkOfALongList) {
  for (std::size_t links = 1; links <= 40; ++links) {
    for (std::size_t listing = 0; listing < links; ++listing) {
      Buffer body(4 + 12 * links);
      write16(body, 2, links);
      const auto fault = [&] {
        return validate(Protocol::ospfv2, Lsa{build_lsa(Version::v2, v2_type::kRouter, {RouterId{1}, 1}, body)});
      };
      ASSERT_EQ(fault(), LsaFault::none);
      body[4 + 12 * listing + 9] = 1;
      ASSERT_EQ(fault(), LsaFault::short_body) << listing << " of " << links;
      append32(body, 0);
      ASSERT_EQ(fault(), LsaFault::none) << listing << " of " << links;
    }
  }
}

TEST(Validate, AcceptsACutLsaOnlyWhereItIsStillWhole) {
  for (const Sample& sample : kSamples) {
    const Buffer lsa = sealed(hex(sample.text));
    EXPECT_EQ(validate(sample.protocol, Lsa{lsa}), LsaFault::none) << sample.text;
    Lengths accepted;
    for (std::size_t length = 0; length < lsa.size(); ++length) {
      const Bytes cut = slice(lsa, 0, length);
      EXPECT_EQ(validate(sample.protocol, Lsa{cut}), LsaFault::short_body);
      if (length < Lsa::kHeaderSize) continue;
      if (validate(sample.protocol, Lsa{sealed({cut.begin(), cut.end()})}) == LsaFault::none)
        accepted.push_back(length);
    }
    EXPECT_EQ(accepted, sample.whole_at) << sample.text;
  }
}

TEST(Validate, NamesFaultsOfTheHeader) {
  EXPECT_EQ(validate(Protocol::ospfv2, Lsa{hex(kRouter)}), LsaFault::checksum);
  EXPECT_EQ(fault_of(Protocol::ospfv2, v2_type::kRouter, "00000000", 2), LsaFault::wrong_id);
  EXPECT_EQ(fault_of(Protocol::ospfv3, 0xe001, ""), LsaFault::reserved_scope);
  EXPECT_EQ(to_string(LsaFault::wrong_id), "Link State ID is not the advertising router");
}

TEST(Validate, RefusesBadTlvs) {
  constexpr std::uint32_t kExtendedLinkId = 0x08000001;
  for (const char* body : {"0001 0008 01000000 02020202", "0001 0010 01000000 02020202 0a000001 0008 0004"}) {
    EXPECT_EQ(fault_of(Protocol::ospfv2, v2_type::kAreaOpaque, body, kExtendedLinkId), LsaFault::bad_tlv) << body;
  }
  EXPECT_EQ(fault_of(Protocol::ospfv3, 0xa021, "00000013 0001 0004 0100000a"), LsaFault::bad_tlv);
  EXPECT_EQ(fault_of(Protocol::ospfv3, 0xa022, "00000013 0002 0000"), LsaFault::bad_tlv);
  EXPECT_EQ(fault_of(Protocol::ospfv3, 0xc025, "0005 0010 00000001 00000000 0001 0004 20010db8"), LsaFault::bad_tlv);
}

TEST(Validate, AnExtendedLinkLsaNeedsItsOwnFamilysAddress) {
  EXPECT_EQ(fault_of(Protocol::ospfv3, 0x8028, "01000013 0008 0004 0a000001"), LsaFault::bad_tlv);
  EXPECT_EQ(fault_of(Protocol::ospfv3_ipv4, 0x8028, "01000013 0008 0004 0a000001"), LsaFault::none);
}

TEST(Validate, RefusesAPrefixLongerThan128Bits) {
  const std::string body = "00000001 81 00 0000" + std::string(40, '0');
  EXPECT_EQ(fault_of(Protocol::ospfv3, v3_type::kInterAreaPrefix, body), LsaFault::short_body);
}

TEST(Validate, PassesUnknownTypesAndTlvs) {
  EXPECT_EQ(fault_of(Protocol::ospfv2, 12, "ff"), LsaFault::none);
  EXPECT_EQ(fault_of(Protocol::ospfv2, v2_type::kAreaOpaque, "ffffffff", 0xc8000001), LsaFault::none);
  EXPECT_EQ(fault_of(Protocol::ospfv3, 0xa0ff, "ff"), LsaFault::none);
  EXPECT_EQ(fault_of(Protocol::ospfv3, 0xa021, "00000013 7777 0001 ff000000 0006 0000"), LsaFault::none);
}

TEST(Validate, JudgesAFlushByItsHeaderAlone) {
  const Buffer stripped = build_lsa(Version::v2, v2_type::kRouter, {RouterId{1}, 1}, {});
  EXPECT_EQ(validate(Protocol::ospfv2, Lsa{stripped}), LsaFault::short_body);
  EXPECT_EQ(validate(Protocol::ospfv2, Lsa{flush_of(stripped)}), LsaFault::none);
}

}  // namespace
}  // namespace weir::tlv
