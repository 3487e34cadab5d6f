#include <gmock/gmock.h>

#include <atomic>
#include <random>
#include <thread>

#include "base/input_error.hpp"
#include "lsdb/feed.hpp"
#include "tests/dataplane/flood.hpp"
#include "tlv/build.hpp"

namespace weir::test {
namespace {

using namespace dataplane;
using namespace std::chrono_literals;

/// A few routers flush their LSAs and start again so often that any misordered install changes the counters, even if
/// the database ends up the same.
Capture churn() {
  std::mt19937 random(1);
  Capture capture;
  Timestamp time = kStart;
  for (int packet = 0; packet < 4000; ++packet) {
    std::vector<Buffer> lsas;
    for (std::size_t count = 1 + random() % 4; count > 0; --count) {
      const Buffer lsa = router_lsa(1 + random() % 40, kFirst + random() % 6, random() % 50 == 0 ? 60 : 2);
      lsas.push_back(random() % 3 == 0 ? tlv::flush_of(lsa) : lsa);
      if (random() % 100 == 0) lsas.back().back() ^= 1;
    }
    for (const CapturedFrame& frame : updates(lsas, time += 70ms, Protocol::ospfv2, 256)) {
      if (random() % 200 != 0) capture.push_back(frame);
    }
  }
  return capture;
}

Capture one_router_a_frame(std::uint32_t routers) {
  Capture capture;
  for (std::uint32_t router = 1; router <= routers; ++router) {
    capture.push_back({update_frame({router_lsa(router)}), kStart + router * 1ms});
  }
  return capture;
}

void feed_all(Ingest& ingest, const Capture& capture) {
  for (const CapturedFrame& frame : capture) ingest.feed(frame.view());
}

TEST(Ingest, GivesTheSameResultsWithAnyNumberOfWorkers) {
  const Capture capture = churn();
  const Ingested alone = ingest_all(capture);
  ASSERT_GT(alone.report.lsas_older, 1000);
  ASSERT_GT(alone.report.dropped(Drop::malformed_lsa), 10);
  for (const unsigned workers : {2, 4, 32}) {
    const Ingested shared = ingest_all(capture, {.workers = workers, .queue_frames = 256 * workers});
    EXPECT_TRUE(shared.database == alone.database);
    EXPECT_EQ(shared.report.named(), alone.report.named());
    EXPECT_EQ(shared.report.warnings(), alone.report.warnings());
  }
}

TEST(Ingest, ARouterMayStartAgainAfterAFlush) {
  constexpr std::uint32_t kRouters = 500;
  Capture capture;
  Timestamp time = kStart;
  // Successive instances of a router's LSA are in different bursts, so the workers race to install them.
  for (std::uint32_t first = 1; first <= kRouters; first += 25) {
    for (int step = 0; step < 3; ++step, time += 2s) {
      for (std::uint32_t router = first; router < first + 25; ++router) {
        const Buffer old = router_lsa(router, kFirst + 9);
        capture.push_back({update_frame({step == 0   ? old
                                         : step == 1 ? tlv::flush_of(old)
                                                     : router_lsa(router)}),
                           time});
      }
    }
  }
  for (const unsigned workers : {1, 2, 4}) {
    const Database database = ingest_all(capture, {.workers = workers}).database;
    ASSERT_EQ(database.size(), kRouters);
    for (const auto& [key, lsa] : database) ASSERT_EQ(lsa, router_lsa(raw(key.router)));
  }
}

TEST(Ingest, TheFeederWaitsForASlowWorkerAndDropsNothing) {
  constexpr std::uint32_t kFrames = 2000;
  const Capture capture = one_router_a_frame(kFrames);
  std::atomic<std::uint32_t> installed = 0;
  lsdb::Store store([&](lsdb::Step step) {
    if (step == lsdb::Step::about_to_swap && ++installed % 100 == 0) std::this_thread::sleep_for(1ms);
  });
  Ingest ingest(store, {.queue_frames = 8});
  for (std::uint32_t fed = 0; fed < kFrames; ++fed) {
    ingest.feed(capture[fed].view());
    // The pool also has room for one frame of the greatest length.
    ASSERT_LE(fed, installed + 256);
  }
  ingest.wait_idle();
  EXPECT_EQ(contents_of(store).size(), kFrames);
}

TEST(Ingest, TakesFramesOfAnyLengthThroughTheSmallestQueue) {
  const Buffer hub = router_lsa(1, kFirst, 5400);
  Buffer frame = update_frame({hub});
  frame.resize(kMaxFrameSize);
  const Ingested result = ingest_all(capture_of(std::vector(20, frame)), {.workers = 2, .queue_frames = 0});
  EXPECT_EQ(result.report.lsas_read, 20);
  EXPECT_EQ(result.database.begin()->second, hub);
  frame.push_back(0);
  EXPECT_THROW(ingest_all(capture_of({frame})), std::length_error);
}

TEST(Ingest, PausedWorkersLeaveTheQueueAlone) {
  lsdb::Store store;
  Ingest ingest(store, {.workers = 2, .queue_frames = 1000});
  const Capture capture = one_router_a_frame(1000);
  ingest.pause();
  feed_all(ingest, capture);
  ingest.flush();
  EXPECT_FALSE(ingest.idle());
  EXPECT_EQ(ingest.report().frames, 0);
  ingest.resume();
  ingest.wait_idle();
  EXPECT_TRUE(ingest.idle());
  EXPECT_EQ(ingest.report().lsas_installed, 1000);

  ingest.pause();
  feed_all(ingest, capture);
  EXPECT_THROW(feed_all(ingest, capture), std::logic_error);
}

TEST(Ingest, TheClockNeverRunsBackwards) {
  lsdb::Store store;
  Ingest ingest(store, {});
  feed_all(ingest, {{update_frame({router_lsa(1)}), kStart + 9s}, {update_frame({router_lsa(2)}), kStart}});
  EXPECT_EQ(ingest.clock(), Timestamp{});
  ingest.wait_idle();
  EXPECT_EQ(ingest.clock(), kStart + 9s);
  lsdb::Feed feed(store);
  const auto changes = feed.take(ingest.clock());
  ASSERT_EQ(changes.size(), 2);
  for (const lsdb::Change& change : changes) EXPECT_EQ(change.after->arrived(), kStart + 9s);
}

TEST(Ingest, EveryFrameBeforeTheClockHasReachedTheFeed) {
  constexpr std::uint32_t kFrames = 5000;
  const Capture capture = one_router_a_frame(kFrames);
  lsdb::Store store;
  lsdb::Feed feed(store);
  std::atomic<unsigned> bursts = 0;
  {
    Ingest ingest(store, {.workers = 4, .queue_frames = 256, .on_burst = [&] { ++bursts; }});
    const std::jthread feeder([&] {
      feed_all(ingest, capture);
      ingest.wait_idle();
    });
    for (std::int64_t seen = 0; seen < kFrames; std::this_thread::yield()) {
      const Timestamp now = ingest.clock();
      seen += std::ssize(feed.take(now));
      ASSERT_GE(seen, (now - kStart) / 1ms);
    }
  }
  EXPECT_GE(bursts, kFrames / 32);
}

TEST(Ingest, AWorkersFailureReachesTheFeeder) {
  const Capture capture = one_router_a_frame(3000);
  for (const unsigned workers : {1, 4}) {
    std::atomic<unsigned> installs = 0;
    lsdb::Store store([&](lsdb::Step step) {
      if (step == lsdb::Step::about_to_swap && ++installs == 100) throw std::bad_alloc();
    });
    Ingest ingest(store, {.workers = workers, .queue_frames = 64});
    EXPECT_THROW(feed_all(ingest, capture), std::bad_alloc);
    EXPECT_THROW(ingest.wait_idle(), std::bad_alloc);
    EXPECT_TRUE(ingest.idle());
  }
}

TEST(Ingest, SeveralRunAtOnceAndGiveTheirPortsBack) {
  const Capture capture = varied_flood();
  std::atomic<unsigned> complete = 0;
  {
    std::vector<std::jthread> users;
    users.reserve(3);
    for (int user = 0; user < 3; ++user) {
      users.emplace_back([&] {
        for (int round = 0; round < 20; ++round) complete += ingest_all(capture).database.size() == 120 ? 1 : 0;
      });
    }
  }
  EXPECT_EQ(complete, 60);
}

TEST(Ingest, RefusesWhatCannotWork) {
  using testing::HasSubstr;
  using testing::ThrowsMessage;
  lsdb::Store store;
  EXPECT_THAT([&] { Ingest(store, {.workers = 0}); }, ThrowsMessage<InputError>(HasSubstr("1 to 256 workers")));
  EXPECT_THAT([&] { Ingest(store, {.workers = 257}); }, ThrowsMessage<InputError>(HasSubstr("1 to 256 workers")));
  EXPECT_THAT([&] { Ingest(store, {.devices = {{"net_nonesuch0"}}}); },
              ThrowsMessage<InputError>(HasSubstr("net_nonesuch0")));
  EXPECT_THAT([&] { Ingest(store, {.queue_frames = 1 << 26}); }, ThrowsMessage<InputError>(HasSubstr("-- -m")));
}

}  // namespace
}  // namespace weir::test
