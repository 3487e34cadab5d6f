// No view reads past the end of its bytes.
#include <gtest/gtest.h>
#include <sys/mman.h>
#include <unistd.h>

#include "tests/support/lsa_edits.hpp"
#include "tests/tlv/samples.hpp"
#include "tlv/lsa_v2.hpp"
#include "tlv/lsa_v3.hpp"
#include "tlv/packet.hpp"
#include "tlv/traffic_engineering.hpp"
#include "tlv/validate.hpp"

namespace weir::tlv {
namespace {

using namespace samples;
using test::sealed;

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

}  // namespace
}  // namespace weir::tlv
