#include <gtest/gtest.h>
#include <jemalloc/jemalloc.h>

#include "lsdb/record.hpp"
#include "tlv/build.hpp"

namespace weir {
namespace {

template <typename Value>
Value ask_jemalloc(const char* name) {
  Value value{};
  std::size_t size = sizeof value;
  EXPECT_EQ(mallctl(name, &value, &size, nullptr, 0), 0) << name;
  return value;
}

TEST(Allocator, JemallocHoldsTheRecords) {
  const Buffer lsa = tlv::build_lsa(Version::v2, 99, {}, Buffer(5000));
  const auto before = ask_jemalloc<std::uint64_t>("thread.allocated");
  const lsdb::Record::Ptr record = lsdb::Record::make({}, {lsa});
  const std::uint64_t taken = ask_jemalloc<std::uint64_t>("thread.allocated") - before;
  EXPECT_GE(taken, lsa.size());
  EXPECT_EQ(sallocx(record.get(), 0), taken);
}

TEST(Allocator, ReadsItsSettings) { EXPECT_STREQ(ask_jemalloc<const char*>("opt.metadata_thp"), "auto"); }

}  // namespace
}  // namespace weir
