#include "base/paged_vector.hpp"

#include <gtest/gtest.h>

#include <atomic>
#include <list>
#include <random>
#include <thread>

namespace weir {
namespace {

template <typename Value>
std::vector<Value> values_of(const PagedVector<Value>& paged) {
  std::vector<Value> values;
  for (std::size_t at = 0; at < paged.size(); ++at) values.push_back(paged[at]);
  return values;
}

TEST(PagedVector, ThreadsWriteDifferentBlocksBehindASnapshot) {
  using Paged = PagedVector<int>;
  Paged paged(3 * Paged::kBlockSize);
  const Paged before = paged.snapshot();
  std::array<Paged::BlockWriter, 3> writers;
  {
    const auto fill = [&](std::size_t block) {
      for (std::size_t at = 0; at < Paged::kBlockSize; ++at)
        paged.write(block * Paged::kBlockSize + at, writers[block]) = 1;
    };
    const std::array threads{std::jthread(fill, 0), std::jthread(fill, 1), std::jthread(fill, 2)};
  }
  for (const Paged::BlockWriter& writer : writers) paged.finish(writer);
  const Paged after = paged.snapshot();
  paged.write(0) = 2;
  EXPECT_EQ(values_of(before), std::vector(paged.size(), 0));
  EXPECT_EQ(values_of(after), std::vector(paged.size(), 1));
}

TEST(PagedVector, SnapshotsKeepTheirValuesWhateverBecomesOfTheVector) {
  std::mt19937 random(1);
  std::list<std::pair<PagedVector<int>, std::vector<int>>> snapshots;
  {
    PagedVector<int> paged(1);
    std::vector<int> plain(1);
    for (int step = 1; step <= 3000; ++step) {
      const std::size_t at = random() % plain.size();
      paged.write(at) = plain[at] = step;
      if (random() % 20 == 0) plain.resize(plain.size() + random() % 150);
      paged.grow_to(plain.size());
      while (random() % 10 == 0) snapshots.emplace_back(paged.snapshot(), plain);
      // Snapshots end in any order.
      if (random() % 15 == 0 && !snapshots.empty())
        snapshots.erase(std::next(snapshots.begin(), static_cast<int>(random() % snapshots.size())));
    }
    EXPECT_GT(paged.size(), 2 * 64 * 64) << "several directories are needed";
    EXPECT_EQ(values_of(paged), plain);
    EXPECT_EQ(values_of(PagedVector<int>(paged)), plain);
  }
  EXPECT_GT(snapshots.size(), 20);
  for (const auto& [snapshot, expected] : snapshots) ASSERT_EQ(values_of(snapshot), expected);
}

TEST(PagedVector, AWriteCopiesOnePageWhichIsFreedWithItsLastSnapshot) {
  const auto counted = std::make_shared<int>();
  PagedVector<std::shared_ptr<int>> paged;
  for (int count = 0; count < 10'000; ++count) paged.push_back(counted);
  const auto copies = [&] { return counted.use_count() - 10'001; };
  auto snapshot = std::make_optional(paged.snapshot());
  EXPECT_FALSE(paged.changed());
  EXPECT_EQ(copies(), 0);
  paged.write(5000) = paged.write(5001) = counted;
  EXPECT_TRUE(paged.changed());
  EXPECT_EQ(copies(), 64);
  const auto newer = paged.snapshot();
  EXPECT_EQ(copies(), 64);
  snapshot.reset();
  EXPECT_EQ(copies(), 0);
}

TEST(PagedVector, ASnapshotMayOutliveAGreatManyOthers) {
  PagedVector<char> paged(1);
  auto oldest = std::make_optional(paged.snapshot());
  for (int count = 0; count < 200'000; ++count) {
    paged.write(0) = 1;
    paged.snapshot();
  }
  EXPECT_EQ((*oldest)[0], 0);
  oldest.reset();
  EXPECT_EQ(paged[0], 1);
}

TEST(PagedVector, OtherThreadsReadWholeSnapshotsWhileItIsWritten) {
  constexpr std::size_t kSize = 5000;
  PagedVector<int> paged(kSize);
  std::mutex mutex;
  auto published = std::make_shared<const PagedVector<int>>(paged.snapshot());
  std::atomic<bool> done = false;
  const auto latest = [&] {
    const std::lock_guard lock(mutex);
    return published;
  };
  const auto read = [&] {
    do {
      const auto snapshot = latest();
      EXPECT_EQ(values_of(*snapshot), std::vector<int>(kSize, (*snapshot)[0]));
    } while (!done);
  };
  const std::jthread one(read), other(read);
  for (int round = 1; round <= 300; ++round) {
    for (std::size_t at = 0; at < kSize; ++at) paged.write(at) = round;
    auto next = std::make_shared<const PagedVector<int>>(paged.snapshot());
    const std::lock_guard lock(mutex);
    published.swap(next);
  }
  done = true;
}

}  // namespace
}  // namespace weir
