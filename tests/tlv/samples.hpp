// LSAs spelled out from the RFCs' figures, so that a builder and a view cannot share a mistake.
// Each starts with its 20-byte header, whose checksum is left as zero.
#pragma once

#include <string_view>

#include "tests/support/hex.hpp"
#include "tlv/ids.hpp"

namespace weir::samples {

using test::hex;

// RFC 2328 A.4, with RFC 4915 appendix B.
constexpr std::string_view kRouter =
    "0001 02 01 01010101 01010101 80000001 0000 0034  03 00 0002"
    "02020202 0a000001 01 01 000a  20 00 0014"
    "0a000000 fffffffc 03 00 0005";
constexpr std::string_view kNetwork = "0001 02 02 0a000101 01010101 80000001 0000 0020  ffffff00 01010101 02020202";
constexpr std::string_view kSummary = "0001 02 03 0a0001ff 01010101 80000001 0000 0020  ffffff00 00 012345 20 000007";
constexpr std::string_view kExternal =
    "0001 02 05 c0000200 01010101 80000001 0000 0030  ffffff00"
    "80 012345 0a000002 0000002a"
    "20 000007 00000000 00000000";

// RFC 7684 §3.1 with RFC 8379 §4.1 to §4.3, RFC 8042 §3.2, and draft -05 §4.1.
constexpr std::string_view kExtendedLink =
    "0001 42 0a 08000005 01010101 80000001 0000 003c  0001 0024  01 000000 02020202 0a000001"
    "0007 0000  0008 0004 0a000002  0009 0008 00000003 00000004";
constexpr std::string_view kTwoPartLink =
    "0001 42 0a 08000005 01010101 80000001 0000 0034  0001 001c  02 000000 0a000102 0a000101"
    "0004 0004 00 00 0009  0004 0004 20 00 ffff";
constexpr std::string_view kDraft05Link =
    "0001 42 0a 08000005 01010101 80000001 0000 002c  0001 0014  01 000000 02020202 0a000001  0004 0004 0a000002";

// RFC 7770 §2, with bits 6 and 7.
constexpr std::string_view kRouterInfo =
    "0001 42 0a 04000000 01010101 80000001 0000 0024  0001 0004 03000000  0002 0004 02000000";

// RFC 3630 §2.5, RFC 4203 §1.1, RFC 5329 §4.
constexpr std::string_view kTe =
    "0001 42 0a 01000005 01010101 80000001 0000 0088  0002 0070"
    "0001 0001 01 000000  0002 0004 02020202  0003 0004 0a000001  0004 0004 0a000002  000b 0008 00000003 00000004"
    "0005 0004 ffffffff  0006 0004 40000000  0007 0004 3f800000"
    "0008 0020 3f800000 00000000 00000000 00000000 00000000 00000000 00000000 40000000  0009 0004 00000081";
constexpr std::string_view kV3Te =
    "0001 a00a 00000005 01010101 80000001 0000 0048  0002 0030"
    "0001 0001 02 000000  0012 0008 00000004 02020202  0013 0010 20010db8 00000000 00000000 00000001"
    "0023 0004 00000009";

/// RFC 5340 A.4, and RFC 8362 §4 for the same contents.
struct BothForms {
  std::string_view legacy;
  std::string_view extended;
};

constexpr BothForms kV3Router{
    "0001 2001 00000005 01010101 80000001 0000 0028  03 000013  01 00 000a 00000003 00000004 02020202",
    "0001 a021 00000005 01010101 80000001 0000 0030  03 000013  0001 0014 01 00 000a 00000003 00000004 02020202"
    "0008 0000"};
constexpr BothForms kV3Network{
    "0001 2002 00000005 01010101 80000001 0000 0020  00 000013  01010101 02020202",
    "0001 a022 00000005 01010101 80000001 0000 0024  00 000013  0002 0008 01010101 02020202"};
constexpr BothForms kV3InterAreaPrefix{
    "0001 2003 00000005 01010101 80000001 0000 0024  00 012345  30 08 0000 20010db8 00010000",
    "0001 a023 00000005 01010101 80000001 0000 0028  0003 0010 00 012345  30 08 0000 20010db8 00010000"};
constexpr BothForms kV3InterAreaRouter{
    "0001 2004 00000005 01010101 80000001 0000 0020  00 000013 00 012345 02020202",
    "0001 a024 00000005 01010101 80000001 0000 0024  0004 000c 00 000013 00 012345 02020202"};
constexpr BothForms kV3External{
    "0001 4005 00000005 01010101 80000001 0000 0038  07 012345  30 08 0000 20010db8 00010000"
    "20010db8 00000000 00000000 00000001  0000002a",
    "0001 c025 00000005 01010101 80000001 0000 0044  0005 002c 04 012345  30 08 0000 20010db8 00010000"
    "0001 0010 20010db8 00000000 00000000 00000001  0003 0004 0000002a"};
constexpr BothForms kV3Link{
    "0001 0008 00000005 01010101 80000001 0000 0038  01 000013  fe800000 00000000 00000000 00000001"
    "00000001  30 08 0000 20010db8 00010000",
    "0001 8028 00000005 01010101 80000001 0000 0040  01 000013  0007 0010 fe800000 00000000 00000000 00000001"
    "0006 0010 00000000  30 08 0000 20010db8 00010000"};
constexpr BothForms kV3IntraAreaPrefix{
    "0001 2009 00000005 01010101 80000001 0000 0030  0002 2002 00000007 01010101"
    "30 08 000a 20010db8 00010000  00 01 0002",
    "0001 a029 00000005 01010101 80000001 0000 0040  0000 a022 00000007 01010101"
    "0006 0010 0000 000a 30 08 0000 20010db8 00010000  0006 0008 0000 0002 00 01 0000"};

using Lengths = std::vector<std::size_t>;

struct Sample {
  Protocol protocol;
  std::string_view text;
  /// The shorter lengths at which it is still well formed.
  Lengths whole_at;
};

inline const std::vector<Sample> kSamples{
    {Protocol::ospfv2, kRouter},
    {Protocol::ospfv2, kNetwork, {24, 28}},
    {Protocol::ospfv2, kSummary, {28, 29, 30, 31}},
    {Protocol::ospfv2, kExternal, {36, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47}},
    {Protocol::ospfv2, kExtendedLink, {20}},
    {Protocol::ospfv2, kTwoPartLink, {20}},
    {Protocol::ospfv2, kDraft05Link, {20}},
    {Protocol::ospfv2, kRouterInfo, {20, 28}},
    {Protocol::ospfv2, kTe, {20}},
    {Protocol::ospfv3, kV3Te, {20}},
    {Protocol::ospfv3, kV3Router.legacy, {24}},
    {Protocol::ospfv3, kV3Router.extended, {24}},
    {Protocol::ospfv3, kV3Network.legacy, {24, 28}},
    {Protocol::ospfv3, kV3Network.extended},
    {Protocol::ospfv3, kV3InterAreaPrefix.legacy},
    {Protocol::ospfv3, kV3InterAreaPrefix.extended},
    {Protocol::ospfv3, kV3InterAreaRouter.legacy},
    {Protocol::ospfv3, kV3InterAreaRouter.extended},
    {Protocol::ospfv3, kV3External.legacy},
    {Protocol::ospfv3, kV3External.extended},
    {Protocol::ospfv3, kV3Link.legacy},
    {Protocol::ospfv3, kV3Link.extended, {44}},
    {Protocol::ospfv3, kV3IntraAreaPrefix.legacy},
    {Protocol::ospfv3, kV3IntraAreaPrefix.extended, {32, 52}},
};

}  // namespace weir::samples
