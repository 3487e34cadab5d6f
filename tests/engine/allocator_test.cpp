#include <gtest/gtest.h>
#include <jemalloc/jemalloc.h>

#include "base/big_vector.hpp"
#include "lsdb/record.hpp"
#include "tlv/build.hpp"

namespace weir {
namespace {

template <typename Value>
Value ask_jemalloc(const char* name) {
  Value value{};
  std::size_t size = sizeof(Value);  // NOLINT(bugprone-sizeof-expression): some values are pointers.
  EXPECT_EQ(mallctl(name, static_cast<void*>(&value), &size, nullptr, 0), 0) << name;
  return value;
}

TEST(Allocator, JemallocHoldsTheRecords) {
  const Buffer lsa = tlv::build_lsa(Version::v2, 99, {}, Buffer(5000));
  const auto before = ask_jemalloc<std::uint64_t>("thread.allocated");
  const lsdb::Record::Ptr record = lsdb::Record::make(lsdb::Key{}, {}, {lsa});
  const std::uint64_t taken = ask_jemalloc<std::uint64_t>("thread.allocated") - before;
  EXPECT_GE(taken, lsa.size());
  EXPECT_EQ(sallocx(record.get(), 0), taken);
}

TEST(Allocator, GivesBackWholeHugePagesAndNoPartOfOne) {
  constexpr std::size_t kHugePage = 2 << 20, kPage = 4096;
  auto* hooks = ask_jemalloc<extent_hooks_t*>("arena.0.extent_hooks");
  BigVector<char> pages(4 * kHugePage);
  std::fill(pages.begin(), pages.end(), 1);
  // A result of true tells jemalloc that the range may not all read as zeros.
  EXPECT_TRUE(hooks->purge_forced(hooks, pages.data(), pages.size(), kPage, 2 * kHugePage, 0));
  EXPECT_EQ(pages[kHugePage - 1], 1);
  EXPECT_EQ(pages[kHugePage], 0);
  EXPECT_EQ(pages[2 * kHugePage], 1);
  EXPECT_FALSE(hooks->purge_forced(hooks, pages.data(), pages.size(), 3 * kHugePage, kHugePage, 0));
  EXPECT_EQ(std::count(pages.begin(), pages.end(), 0), 2 * kHugePage);
}

TEST(Allocator, ReadsItsSettings) { EXPECT_STREQ(ask_jemalloc<const char*>("opt.metadata_thp"), "auto"); }

}  // namespace
}  // namespace weir
