// The store under many threads. They are plain threads, so that ThreadSanitizer can follow them.
#include <gtest/gtest.h>

#include <thread>

#include "tests/lsdb/fixtures.hpp"
#include "tlv/checksum.hpp"

namespace weir::lsdb {
namespace {

using namespace fixtures;
using namespace std::chrono_literals;

/// Rebuilds the database from the feed alone, and checks that each change follows from the last.
class Mirror {
 public:
  explicit Mirror(Store& store) : feed_(store), sessions_{Session(store), Session(store)} {}

  /// Two threads deliver the changes at once.
  void follow(Timestamp now = {}) {
    feed_.gather();
    std::array parts{feed_.cut_part((feed_.gathered() + 1) / 2), feed_.cut_part(SIZE_MAX)};
    {
      const std::jthread other([&] { feed_.deliver(parts[1], sessions_[1]); });
      feed_.deliver(parts[0], sessions_[0]);
    }
    for (Feed::Part& part : parts) {
      feed_.schedule_ageing(part);
      apply(part.changes);
    }
    apply(feed_.age(now).changes);
  }

  void apply(std::span<const Change> changes) {
    for (const Change& change : changes) {
      const Record*& held = records_[change.record().lsa().id()];
      ASSERT_EQ(change.before, held);
      ASSERT_TRUE(held == nullptr || tlv::lsa_checksum_valid(held->lsa().bytes));
      held = change.after;
      Access(sessions_[0]).retire(change.before);
    }
  }

  std::int64_t version(std::uint32_t id) { return version_in(records_[id]); }

 private:
  Feed feed_;
  std::array<Session, 2> sessions_;
  std::map<std::uint32_t, const Record*> records_;
};

namespace stress {

constexpr std::uint32_t kWriters = 4, kBursts = 800, kBurst = 16, kHotKeys = 8;
constexpr std::uint32_t kKeys = kHotKeys + kWriters * kBursts * kBurst;
/// From here on, keys arrive about to expire, so that the feed removes them while the writers insert.
constexpr std::uint32_t kDoomed = 1U << 30;

/// Every writer offers every version of the hot keys, and adds keys of its own.
void write(Store& store, std::uint32_t writer, std::atomic<std::uint32_t>& hot_installs) {
  Session session(store);
  std::uint32_t next = kHotKeys + writer;
  for (std::uint32_t version = 0; version < kBursts; ++version) {
    Access access(session);
    std::vector<Candidate> burst;
    for (std::uint32_t i = 0; i < kBurst; ++i, next += kWriters) {
      burst.push_back(Access::prepare({}, tlv::Lsa{numbered_lsa(next, next)}));
    }
    burst.push_back(Access::prepare({}, tlv::Lsa{numbered_lsa(kDoomed + next, 0, tlv::kMaxAge - 1)}));
    std::vector outcomes(burst.size(), Outcome::refused);
    access.install(burst, outcomes);
    ASSERT_EQ(outcomes, std::vector(burst.size(), Outcome::installed));
    ASSERT_EQ(version_in(access.find(numbered_key(next - kWriters))), next - kWriters);
    for (std::uint32_t id = 0; id < kHotKeys; ++id) {
      const Outcome outcome = access.install({}, tlv::Lsa{numbered_lsa(id, version)});
      if (outcome == Outcome::installed) hot_installs.fetch_add(1, std::memory_order_relaxed);
    }
  }
}

/// No key goes back to an older version, or vanishes, and no record is torn or freed under a reader.
void read(const std::stop_token& stop, Store& store) {
  Session session(store);
  std::vector<std::int64_t> newest(kKeys, -1);
  for (std::uint32_t round = 0; !stop.stop_requested(); ++round) {
    const Access access(session);
    for (const std::uint32_t id : {round % kHotKeys, round * 7919 % kKeys}) {
      const Record* record = access.find(numbered_key(id));
      if (round % 64 == 0) std::this_thread::yield();
      ASSERT_GE(version_in(record), newest[id]) << id;
      ASSERT_TRUE(record == nullptr ||
                  (record->key() == numbered_key(id) && tlv::lsa_checksum_valid(record->lsa().bytes)));
      newest[id] = version_in(record);
    }
    if (round % 1024 == 0) {
      access.for_each([](const Record& record) { ASSERT_EQ(read32(record.lsa().body(), 0), record.lsa().id()); });
    }
  }
}

TEST(Stress, WritersReadersGrowthAndTheFeed) {
  // Yielding in mid-update makes the rare interleavings common, even on one core.
  Store store([](Step step) {
    thread_local unsigned calls = 0;
    if (step == Step::half_frozen || ++calls % 256 == 0) std::this_thread::yield();
  });
  Mirror mirror(store);
  std::atomic<std::uint32_t> hot_installs{0};
  {
    const std::jthread consumer([&](const std::stop_token& stop) {
      for (; !stop.stop_requested(); std::this_thread::yield()) mirror.follow(1s);
    });
    const std::jthread reader(read, std::ref(store)), other_reader(read, std::ref(store));
    std::vector<std::jthread> writers;
    for (std::uint32_t i = 0; i < kWriters; ++i)
      writers.emplace_back(write, std::ref(store), i, std::ref(hot_installs));
  }
  mirror.follow(1s);

  EXPECT_EQ(hot_installs, kHotKeys * kBursts) << "exactly one writer installs each version";
  Session session(store);
  EXPECT_EQ(count_records(session), kKeys);
  for (std::uint32_t id = 0; id < kKeys; ++id) {
    const std::int64_t last = id < kHotKeys ? kBursts - 1 : id;
    ASSERT_EQ(stored_version(session, id), last) << id;
    ASSERT_EQ(mirror.version(id), last) << id;
  }
}

}  // namespace stress

/// The test's own thread works while a writer is stopped. If it had to wait for that writer, the test would hang.
class ParkedWriter : public testing::Test {
 protected:
  /// Runs `work` in a thread, and returns when that has stopped at `step`.
  void park(Step step, const std::function<void(Session&)>& work) {
    writer_ = std::jthread([this, step, work] {
      Session writer(store);
      stop_at = step;
      work(writer);
      state_ = State::finished;
      state_.notify_all();
    });
    state_.wait(State::running);
    ASSERT_EQ(state_, State::parked);
  }

  void resume() {
    state_ = State::resumed;
    state_.notify_all();
    if (writer_.joinable()) writer_.join();
  }

  void TearDown() override { resume(); }

  /// IDs whose keys are all in one shard.
  static std::vector<std::uint32_t> shard_mates(std::size_t count) {
    std::vector<std::uint32_t> ids;
    for (std::uint32_t id = 0; ids.size() < count; ++id) {
      if (raw(Table::hash_of(numbered_key(id))) >> Word::kTagBits == 0) ids.push_back(id);
    }
    return ids;
  }

  void expect_everywhere(const std::vector<std::uint32_t>& ids, std::int64_t version) {
    mirror.follow();
    EXPECT_EQ(count_records(session), ids.size());
    for (const std::uint32_t id : ids) {
      ASSERT_EQ(stored_version(session, id), version) << id;
      ASSERT_EQ(mirror.version(id), version) << id;
    }
  }

  Store store{[this](Step step) {
    if (step != stop_at) return;
    stop_at.reset();
    state_ = State::parked;
    state_.notify_all();
    state_.wait(State::parked);
  }};
  Session session{store};
  Mirror mirror{store};
  Outcome outcome{};

 private:
  enum class State { running, parked, resumed, finished };
  static inline thread_local std::optional<Step> stop_at;
  std::atomic<State> state_{State::running};
  std::jthread writer_;
};

TEST_F(ParkedWriter, OthersReplaceItsKeyAndItThenLoses) {
  install(session, numbered_lsa(1));
  park(Step::about_to_swap, [&](Session& writer) { outcome = install(writer, numbered_lsa(1, 1)); });
  for (std::uint32_t version = 2; version < 100; ++version) {
    install(session, numbered_lsa(1, version));
    expect_everywhere({1}, version);
  }
  resume();
  EXPECT_EQ(outcome, Outcome::older);
  expect_everywhere({1}, 99);
}

TEST_F(ParkedWriter, OthersInsertItsKeyAndItThenWins) {
  park(Step::about_to_swap, [&](Session& writer) { outcome = install(writer, numbered_lsa(1, 1)); });
  install(session, numbered_lsa(1));
  expect_everywhere({1}, 0);
  resume();
  EXPECT_EQ(outcome, Outcome::installed);
  expect_everywhere({1}, 1);
}

TEST_F(ParkedWriter, OthersGrowItsShardAndItsInsertIsNotLost) {
  const auto ids = shard_mates(200);
  const std::vector others(ids.begin() + 1, ids.end());
  park(Step::about_to_swap, [&](Session& writer) { install(writer, numbered_lsa(ids[0])); });
  for (const std::uint32_t id : others) install(session, numbered_lsa(id));
  expect_everywhere(others, 0);
  resume();
  expect_everywhere(ids, 0);
}

TEST_F(ParkedWriter, OthersFinishTheGrowthThatItLeftHalfDone) {
  const auto ids = shard_mates(200);
  park(Step::half_frozen, [&](Session& writer) {
    for (const std::uint32_t id : ids) install(writer, numbered_lsa(id));
  });
  EXPECT_EQ(stored_version(session, ids[0]), 0) << "a half-frozen shard can be read";
  for (const std::uint32_t id : ids) {
    ASSERT_EQ(install(session, numbered_lsa(id, 1)), Outcome::installed);
    ASSERT_EQ(stored_version(session, id), 1);
  }
  mirror.follow();
  EXPECT_EQ(mirror.version(ids.back()), 1);
  resume();
  expect_everywhere(ids, 1);
}

TEST_F(ParkedWriter, TheFeedAgesItsKeyOutAndItThenInsertsAfresh) {
  install(session, numbered_lsa(1));
  park(Step::about_to_swap, [&](Session& writer) { install(writer, numbered_lsa(1, 1), 1h); });
  mirror.follow(1h);
  expect_everywhere({}, 0);
  resume();
  expect_everywhere({1}, 1);
}

TEST_F(ParkedWriter, AStoppedFeedDelaysNoWriterAndMissesNothing) {
  install(session, numbered_lsa(1));
  park(Step::about_to_swap, [&](Session& /*writer*/) { mirror.follow(); });
  EXPECT_EQ(install(session, numbered_lsa(1, 1)), Outcome::installed);
  resume();
  expect_everywhere({1}, 1);
}

}  // namespace
}  // namespace weir::lsdb
