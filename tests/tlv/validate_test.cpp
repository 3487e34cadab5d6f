// Malformed LSAs are named as such, and no view reads past the end of one.
#include "tlv/validate.hpp"

#include <gtest/gtest.h>
#include <sys/mman.h>
#include <unistd.h>

#include "tests/tlv/samples.hpp"
#include "tlv/build.hpp"
#include "tlv/checksum.hpp"
#include "tlv/lsa_v2.hpp"
#include "tlv/lsa_v3.hpp"
#include "tlv/packet.hpp"
#include "tlv/traffic_engineering.hpp"

namespace weir::tlv {
namespace {

using namespace samples;
using Lengths = std::vector<std::size_t>;

struct Sample {
  Protocol protocol;
  std::string_view text;
  /// The shorter lengths at which it is still well formed.
  Lengths whole_at;
};

const std::vector<Sample> kSamples{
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

/// With a true length and checksum, so that only its body can be at fault.
Buffer sealed(Buffer lsa) {
  write16(lsa, 18, lsa.size());
  set_lsa_checksum(lsa);
  return lsa;
}

LsaFault fault_of(Protocol protocol, std::uint16_t type, std::string_view body, std::uint32_t id = 1) {
  return validate(protocol, Lsa{build_lsa(version_of(protocol), type, {RouterId{1}, id}, hex(body))});
}

/// Puts bytes just before a page that cannot be read.
class Fence {
 public:
  Fence() {
    void* pages = mmap(nullptr, 2 * page_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    start_ = static_cast<std::uint8_t*>(pages);
    if (pages == MAP_FAILED || mprotect(start_ + page_, page_, PROT_NONE) != 0) throw std::bad_alloc();
  }
  Fence(const Fence&) = delete;
  ~Fence() { munmap(start_, 2 * page_); }

  Bytes place(Bytes bytes) { return {std::copy_backward(bytes.begin(), bytes.end(), start_ + page_), bytes.size()}; }

 private:
  std::size_t page_ = sysconf(_SC_PAGESIZE);
  std::uint8_t* start_;
};

// These read the last field of every item that any view finds, whatever the LSA's type, and add them up.
std::uint64_t read_as_v2(Lsa lsa) {
  std::uint64_t sum = v2::NetworkLsa{lsa}.prefix().length() + RouterInfo{lsa}.two_part_metric();
  for (const v2::RouterLink link : v2::RouterLsa{lsa}.links()) {
    sum += raw(link.metric());
    for (const v2::TopologyMetric metric : link.topologies()) sum += raw(metric.link_metric());
  }
  for (const AttachedRouter router : v2::NetworkLsa{lsa}.routers()) sum += raw(router.id());
  for (const v2::TopologyMetric metric : v2::SummaryLsa{lsa}.metrics()) sum += raw(metric.summary_metric());
  for (const v2::ExternalMetric metric : v2::ExternalLsa{lsa}.metrics()) sum += metric.tag();
  if (const auto link = ExtendedLink::of(lsa)) {
    sum += link->data() + link->shutdown() + link->remote_address().value_or(0) + link->draft05_overload().value_or(0);
    sum += link->interface_ids().value_or(InterfaceIds{}).remote;
    sum += raw(link->network_to_router_metric(32).value_or(Metric{}));
  }
  return sum + read_te_link(Version::v2, lsa).has_value();
}

std::uint64_t read_as_v3(Lsa lsa, Family family) {
  std::uint64_t sum = raw(v3::InterAreaRouterLsa{lsa}.destination());
  const auto read_prefix = [&](v3::PrefixEntry entry, Metric metric) {
    sum += entry.prefix(family).value_or(Prefix{}).words()[1] + raw(metric);
  };
  v3::RouterLsa{lsa}.for_each_link(
      [&](v3::RouterLink link) { sum += raw(link.neighbor()) + link.shutdown(Dialect::draft16); });
  for (const AttachedRouter router : v3::NetworkLsa{lsa}.routers()) sum += raw(router.id());
  read_prefix(v3::InterAreaPrefixLsa{lsa}.route().entry(), v3::ExternalLsa{lsa}.route().metric());
  v3::LinkLsa{lsa}.for_each_prefix(read_prefix);
  v3::IntraAreaPrefixLsa{lsa}.for_each_prefix(read_prefix);
  sum += v3::ExternalLsa{lsa}.forwarding_address(family).words[3] + v3::ExternalLsa{lsa}.tag().value_or(0);
  return sum + v3::LinkLsa{lsa}.link_local(family).words[3] + read_te_link(Version::v3, lsa).has_value();
}

std::uint64_t read_every_way(Bytes bytes) {
  const Lsa lsa{bytes};
  const Packet packet{bytes};
  std::uint64_t sum = read_as_v2(lsa) + read_as_v3(lsa, Family::ipv4) + read_as_v3(lsa, Family::ipv6);
  for (const Lsa inner : packet.lsas()) sum += read_as_v2(inner);
  return sum + packet.checksum_valid({}) + raw(validate(Protocol::ospfv2, lsa)) + raw(validate(Protocol::ospfv3, lsa));
}

/// A read past the end would fault at the fence, and find other values in the padding.
bool reads_stay_inside(Fence& fence, Bytes bytes) {
  Buffer padded(bytes.begin(), bytes.end());
  padded.resize(bytes.size() + 64, 0xa5);
  return read_every_way(fence.place(bytes)) == read_every_way(slice(padded, 0, bytes.size()));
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

TEST(Views, StayInsideBytesCutAtEveryLength) {
  Fence fence;
  for (const Sample& sample : kSamples) {
    const Buffer lsa = hex(sample.text);
    for (const Buffer& whole : {lsa, build_update({sample.protocol}, lsa)}) {
      for (Buffer cut = whole; !cut.empty(); cut.pop_back()) {
        ASSERT_TRUE(reads_stay_inside(fence, cut)) << sample.text << " at " << cut.size();
        ASSERT_TRUE(cut.size() < Lsa::kHeaderSize || reads_stay_inside(fence, sealed(cut)));
      }
    }
  }
  EXPECT_TRUE(reads_stay_inside(fence, {}));
}

TEST(Views, StayInsideWhateverTheLengthsAndCountsClaim) {
  Fence fence;
  for (const Sample& sample : kSamples) {
    const Buffer lsa = hex(sample.text);
    for (std::size_t at = Lsa::kHeaderSize; at < lsa.size(); ++at) {
      for (const int value : {0, lsa[at] - 1, lsa[at] + 1, 0xff}) {
        Buffer damaged = lsa;
        damaged[at] = static_cast<std::uint8_t>(value);
        ASSERT_TRUE(reads_stay_inside(fence, sealed(damaged))) << sample.text << " at " << at;
      }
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
