// The limit on memory, which takes effect and is lifted again as the process grows and shrinks.
#include "dataplane/packet/capacity.hpp"

#include <gtest/gtest.h>
#include <sys/mman.h>
#include <unistd.h>

#include <fstream>

#include "tests/dataplane/flood.hpp"
#include "tests/support/own_process.hpp"

namespace weir::test {
namespace {

using namespace std::chrono_literals;

TEST(Capacity, ShortOfMemoryTakesOnlyKnownLsasUntilItIsFreeAgain) {
  in_own_process([] {
    constexpr std::size_t kMegabyte = 1 << 20, kHoard = 128 * kMegabyte;
    std::uint64_t pages = 0;
    std::ifstream("/proc/self/statm") >> pages >> pages;
    lsdb::Store store;
    lsdb::Session session(store);
    dataplane::Capacity capacity(store, {.memory_mb = (pages * sysconf(_SC_PAGESIZE) + kHoard / 2) / kMegabyte});
    const auto takes = [&](const Buffer& lsa, Timestamp time) {
      lsdb::Access access(session);
      access.enforce_limit();
      const bool taken = access.install({}, {lsa}) == lsdb::Outcome::installed;
      dataplane::Tally burst;
      capacity.account(burst, taken ? 0 : 1, 1, time);
      EXPECT_EQ(burst.dropped(dataplane::Drop::memory_limit), taken ? 0 : 1);
      return taken;
    };
    EXPECT_TRUE(takes(router_lsa(1), kStart));

    void* hoard = mmap(nullptr, kHoard, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1, 0);
    ASSERT_NE(hoard, MAP_FAILED);
    dataplane::Tally enough_to_weigh;
    enough_to_weigh.bytes = 4 * kMegabyte;
    capacity.account(enough_to_weigh, 0, 1, kStart);
    EXPECT_FALSE(takes(router_lsa(2), kStart));
    EXPECT_TRUE(takes(router_lsa(1, kFirst + 1), kStart));
    EXPECT_TRUE(capacity.last_refusal().value().cause.starts_with("the limit memory_mb="));

    munmap(hoard, kHoard);
    EXPECT_FALSE(takes(router_lsa(2), kStart + 1s)) << "this refusal has it weighed again";
    EXPECT_TRUE(takes(router_lsa(2), kStart + 1s));
  });
}

}  // namespace
}  // namespace weir::test
