// The store and its feed, from one thread: which instance stays, what a key is, ageing, and memory.
#include <gtest/gtest.h>

#include <numeric>

#include "tests/lsdb/fixtures.hpp"

namespace weir::lsdb {
namespace {

using namespace fixtures;
using namespace std::chrono_literals;
using tlv::flush_of;

/// The version before and after each change.
using Versions = std::vector<std::pair<std::int64_t, std::int64_t>>;

Buffer with_sequence(std::uint32_t sequence) { return numbered_lsa(1, sequence - tlv::kInitialSequence); }

class Database : public testing::Test {
 protected:
  Outcome put(const Buffer& lsa, Timestamp time = {}) { return install(session, lsa, time); }

  Versions take(Timestamp now = {}) {
    Versions versions;
    for (const Change& change : feed.take(now))
      versions.emplace_back(version_in(change.before), version_in(change.after));
    return versions;
  }

  /// True if the store keeps two LSAs of this type under different keys when they differ only in how they arrive.
  static bool kept_apart(std::uint16_t type, const Arrival& first, const Arrival& second) {
    Store fresh_store;
    Session fresh_session(fresh_store);
    const Buffer lsa = tlv::build_lsa(version_of(first.domain.protocol), type, {.v2_options = 0}, {});
    Access access(fresh_session);
    access.install(first, tlv::Lsa{lsa});
    return access.install(second, tlv::Lsa{lsa}) == Outcome::installed;
  }

  static tlv::Scope observed_scope(Protocol protocol, std::uint16_t type) {
    const DomainId domain{.protocol = protocol};
    if (kept_apart(type, {domain, {}, Address::ipv4(1)}, {domain, {}, Address::ipv4(2)})) return tlv::Scope::link;
    return kept_apart(type, {domain, AreaId{1}}, {domain, AreaId{2}}) ? tlv::Scope::area : tlv::Scope::as;
  }

  Store store;
  Session session{store};
  Feed feed{store};
};

using Recency = Database;
using Keys = Database;
using Ageing = Database;
using ChangeFeed = Database;
using Memory = Database;

TEST_F(Recency, SequenceNumbersAreSigned) {
  for (const std::uint32_t sequence : {0x80000001U, 0xffffffffU, 0U, 1U, 0x7fffffffU}) {
    EXPECT_EQ(put(with_sequence(sequence)), Outcome::installed) << sequence;
    EXPECT_EQ(put(with_sequence(sequence)), Outcome::duplicate) << sequence;
    EXPECT_EQ(put(with_sequence(sequence - 1)), Outcome::older) << sequence;
  }
}

TEST_F(Recency, TheLargerUnsignedChecksumBreaksATie) {
  Buffer low = numbered_lsa(1), high = low;
  write16(low, 16, 0x7fff);
  write16(high, 16, 0x8001);
  put(low);
  EXPECT_EQ(put(high), Outcome::installed);
  EXPECT_EQ(put(low), Outcome::older);
  EXPECT_EQ(put(flush_of(low)), Outcome::older);
}

TEST_F(Recency, MaxAgeBeatsOnlyTheSameOrAnOlderInstance) {
  put(numbered_lsa(1, 5));
  EXPECT_EQ(put(flush_of(numbered_lsa(1, 4))), Outcome::older);
  EXPECT_EQ(put(flush_of(numbered_lsa(1, 5))), Outcome::installed);
  EXPECT_EQ(put(flush_of(numbered_lsa(1, 5)), 5s), Outcome::duplicate);
  EXPECT_EQ(put(numbered_lsa(1, 6)), Outcome::installed);
}

TEST_F(Recency, AgeCountsOnlyBeyondMaxAgeDiff) {
  put(numbered_lsa(1, 0, 1000));
  EXPECT_EQ(put(numbered_lsa(1, 0, 1900)), Outcome::duplicate);
  EXPECT_EQ(put(numbered_lsa(1, 0, 1901)), Outcome::older);
  EXPECT_EQ(put(numbered_lsa(1, 0, 100)), Outcome::duplicate);
  EXPECT_EQ(put(numbered_lsa(1, 0, 100), 1s), Outcome::installed) << "the stored instance has aged";
}

TEST_F(Recency, AFlushHoldsOffOlderInstancesForMinLsArrival) {
  put(flush_of(numbered_lsa(1, 9)), 10500ms);
  EXPECT_EQ(put(numbered_lsa(1, 9), 10600ms), Outcome::older);
  EXPECT_EQ(put(numbered_lsa(1, 0), 11499ms), Outcome::older);
  EXPECT_EQ(put(numbered_lsa(1, 0), 11500ms), Outcome::installed);
  EXPECT_EQ(take(12s), (Versions{{-1, 0}}));
}

TEST_F(Recency, TheSequenceWrapsOnlyThroughAFlush) {
  put(with_sequence(tlv::kMaxSequence));
  EXPECT_EQ(put(numbered_lsa(1), 5s), Outcome::older);
  put(flush_of(with_sequence(tlv::kMaxSequence)), 6s);
  EXPECT_EQ(put(numbered_lsa(1), 7s), Outcome::installed);
}

TEST_F(Recency, AnExpiredInstanceLosesEvenBeforeItIsSwept) {
  put(numbered_lsa(1, 9));
  EXPECT_EQ(put(numbered_lsa(1, 0), 3599s), Outcome::older);
  EXPECT_EQ(put(numbered_lsa(1, 0), 3600s), Outcome::installed);
}

TEST_F(Keys, FollowTheFloodingScope) {
  using enum tlv::Scope;
  for (const int type : {1, 2, 3, 4, 7, 10}) EXPECT_EQ(observed_scope(Protocol::ospfv2, type), area) << type;
  for (const int type : {5, 11}) EXPECT_EQ(observed_scope(Protocol::ospfv2, type), as) << type;
  EXPECT_EQ(observed_scope(Protocol::ospfv2, 9), link);
  for (const int type : {0x2001, 0x2007, 0x2009, 0xa021})
    EXPECT_EQ(observed_scope(Protocol::ospfv3, type), area) << type;
  for (const int type : {0x4005, 0xc025}) EXPECT_EQ(observed_scope(Protocol::ospfv3, type), as) << type;
  EXPECT_EQ(observed_scope(Protocol::ospfv3, 0x800c), link);
}

TEST_F(Keys, AnUnknownOspfv3TypeHasItsScopeOnlyWithTheUBit) {
  EXPECT_EQ(observed_scope(Protocol::ospfv3, 0xa0ff), tlv::Scope::area);
  EXPECT_EQ(observed_scope(Protocol::ospfv3, 0xc0ff), tlv::Scope::as);
  EXPECT_EQ(observed_scope(Protocol::ospfv3, 0x20ff), tlv::Scope::link);
  EXPECT_EQ(observed_scope(Protocol::ospfv3, 0x40ff), tlv::Scope::link);
}

TEST_F(Keys, ALinkLsaIsTheSameWhoeverFloodsIt) {
  for (const int type : {0x0008, 0x8028}) EXPECT_EQ(observed_scope(Protocol::ospfv3, type), tlv::Scope::area);
}

TEST_F(Keys, InstancesVersionsAndFamiliesStayApart) {
  EXPECT_TRUE(kept_apart(5, {{InstanceId{1}}}, {{InstanceId{2}}}));
  EXPECT_TRUE(kept_apart(8, {{{}, Protocol::ospfv2}}, {{{}, Protocol::ospfv3}}));
  EXPECT_TRUE(kept_apart(0x2001, {{{}, Protocol::ospfv3}}, {{{}, Protocol::ospfv3_ipv4}}));
}

TEST_F(Keys, AllAreFoundAfterGrowth) {
  constexpr std::uint32_t kKeys = 60000;
  for (std::uint32_t id = 0; id < kKeys; ++id) put(numbered_lsa(id, id));
  for (std::uint32_t id = 0; id < kKeys; ++id) ASSERT_EQ(stored_version(session, id), id);
  EXPECT_EQ(stored_version(session, kKeys), -1);
  EXPECT_EQ(count_records(session), kKeys);
  EXPECT_EQ(take().size(), kKeys);
  // Among so many keys, some share a short hash.
  EXPECT_EQ(take(3600s).size(), kKeys);
  EXPECT_EQ(count_records(session), 0U);
}

TEST_F(Ageing, AnLsaLeavesAtMaxAge) {
  put(numbered_lsa(1, 0, 600), 100900ms);
  take(101s);
  EXPECT_EQ(Access(session).find(numbered_key(1))->age(200s), 700);
  EXPECT_EQ(take(3099999ms), Versions{});
  EXPECT_EQ(take(3100s), (Versions{{0, -1}}));
  EXPECT_EQ(feed.aged_out(), 1U);
  EXPECT_EQ(stored_version(session, 1), -1);
}

TEST_F(Ageing, ANewInstanceMovesTheExpiryEitherWay) {
  put(numbered_lsa(1));
  put(numbered_lsa(2));
  take();
  put(numbered_lsa(1, 1), 1800s);
  put(numbered_lsa(2, 2, 3500), 1800s);
  take(1800s);
  EXPECT_EQ(take(1900s), (Versions{{2, -1}}));
  EXPECT_EQ(take(5399s), Versions{});
  EXPECT_EQ(take(5400s), (Versions{{1, -1}}));
}

TEST_F(Ageing, DoNotAgeStaysUntilItIsReplaced) {
  put(numbered_lsa(1, 0, tlv::kDoNotAge | 7));
  EXPECT_EQ(take(1000h), (Versions{{-1, 0}}));
  EXPECT_EQ(Access(session).find(numbered_key(1))->age(1000h), 7);
  EXPECT_EQ(put(numbered_lsa(1, 0, 7), 1000h), Outcome::duplicate) << "the bit is no part of the age";
  put(numbered_lsa(1, 1), 1000h);
  EXPECT_EQ(take(1000h), (Versions{{0, 1}}));
  EXPECT_EQ(take(1001h), (Versions{{1, -1}}));
}

TEST_F(Ageing, AFlushIsForgottenWithoutASecondChange) {
  put(numbered_lsa(1));
  take();
  put(numbered_lsa(1, 0, tlv::kDoNotAge | tlv::kMaxAge));
  EXPECT_EQ(take(), (Versions{{0, -1}}));
  EXPECT_EQ(count_records(session), 1U);
  EXPECT_EQ(take(Record::kFlushRetention), Versions{});
  EXPECT_EQ(count_records(session), 0U);
  EXPECT_EQ(feed.aged_out(), 0U);
}

TEST_F(Ageing, LooksOnlyAtKeysThatAreDue) {
  for (std::uint32_t id = 0; id < 10000; ++id) put(numbered_lsa(id, 0, id < 3 ? 3000 + id : 0));
  for (auto now = 0s; now < 3600s; ++now) take(now);
  EXPECT_EQ(feed.aged_out(), 3U);
  EXPECT_EQ(feed.ageing_checks(), 3U);
}

TEST_F(ChangeFeed, CoalescesChangesToAKey) {
  for (std::uint32_t version = 0; version <= 5; ++version) put(numbered_lsa(1, version));
  EXPECT_EQ(take(), (Versions{{-1, 5}}));
  put(numbered_lsa(1, 6));
  put(flush_of(numbered_lsa(1, 6)));
  put(numbered_lsa(1, 7));
  EXPECT_EQ(take(), (Versions{{5, 7}}));
}

TEST_F(ChangeFeed, IsSilentWhenNothingHasChanged) {
  put(numbered_lsa(1, 1));
  take();
  put(numbered_lsa(1, 1));
  put(numbered_lsa(1, 0));
  EXPECT_FALSE(feed.pending());
  put(numbered_lsa(2));
  put(flush_of(numbered_lsa(2)));
  EXPECT_EQ(take(), Versions{});
}

TEST_F(ChangeFeed, HearsOfChangesWhenTheirAccessEnds) {
  {
    Access access(session);
    access.install({}, tlv::Lsa{numbered_lsa(1)});
    EXPECT_FALSE(feed.pending());
  }
  EXPECT_TRUE(feed.pending());
  EXPECT_EQ(take().size(), 1U);
  EXPECT_FALSE(feed.pending());
}

TEST_F(ChangeFeed, ARecordThatWasHandedOutOutlivesItsReplacement) {
  put(numbered_lsa(1));
  const Record* first = feed.take({})[0].after;
  for (std::uint32_t version = 1; version < 100; ++version) put(numbered_lsa(1, version));
  EXPECT_EQ(feed.take({})[0].before, first);
  EXPECT_EQ(version_in(first), 0);
}

TEST_F(Memory, ReplacedInstancesAreFreed) {
  const std::int64_t start = live_blocks();
  for (std::uint32_t version = 0; version < 5000; ++version) {
    put(numbered_lsa(1, version));
    if (version % 3 == 0) take();
  }
  EXPECT_LT(live_blocks() - start, 20);
}

TEST_F(Memory, AReaderDelaysFreeingUntilItLeaves) {
  put(numbered_lsa(1));
  const std::int64_t start = live_blocks();
  Session reader(store);
  {
    const Access access(reader);
    const Record* held = access.find(numbered_key(1));
    for (std::uint32_t version = 1; version <= 1000; ++version) put(numbered_lsa(1, version));
    EXPECT_GE(live_blocks() - start, 1000);
    EXPECT_EQ(version_in(held), 0);
  }
  put(numbered_lsa(1, 1001));
  EXPECT_LT(live_blocks() - start, 20);
}

TEST_F(Memory, KeysThatComeAndGoLeaveNothingBehind) {
  const std::int64_t start = live_blocks();
  for (std::uint32_t round = 0; round < 20; ++round) {
    for (std::uint32_t id = 0; id < 2000; ++id) put(numbered_lsa(round * 2000 + id), round * 1h);
    ASSERT_EQ(take(round * 1h).size(), 2000U);
    ASSERT_EQ(take(round * 1h + 1h).size(), 2000U);
  }
  feed.release();
  EXPECT_LT(live_blocks() - start, 20);
}

TEST_F(Memory, AStoreFreesEverythingEvenWithChangesPending) {
  const std::int64_t start = live_blocks();
  {
    Store fresh_store;
    Session fresh_session(fresh_store);
    Feed fresh_feed(fresh_store);
    for (std::uint32_t version = 0; version < 4; ++version) {
      for (std::uint32_t id = 0; id < 100; ++id) install(fresh_session, numbered_lsa(id, version));
      if (version < 2) fresh_feed.take({});
    }
  }
  EXPECT_EQ(live_blocks(), start);
}

TEST(Sessions, AreLimitedAndTheirNumbersReused) {
  Store store;
  std::vector<std::unique_ptr<Session>> sessions(Reclaimer::kMaxThreads);
  for (auto& session : sessions) session = std::make_unique<Session>(store);
  EXPECT_THROW(Session{store}, std::runtime_error);
  sessions.pop_back();
  EXPECT_NO_THROW(Session{store});
}

TEST(Record, HoldsAnLsaOfAnyLength) {
  for (std::size_t size = tlv::Lsa::kHeaderSize; size < 300; ++size) {
    Buffer lsa(size);
    std::iota(lsa.begin(), lsa.end(), size);
    write16(lsa, 18, size);
    EXPECT_TRUE(std::ranges::equal(Record::make({}, {}, {lsa})->lsa().bytes, lsa)) << size;
  }
}

}  // namespace
}  // namespace weir::lsdb
