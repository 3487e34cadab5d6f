#include "tests/dataplane/wrap.hpp"

#include <gmock/gmock.h>

#include <random>

#include "tests/dataplane/flood.hpp"
#include "tests/support/files.hpp"

namespace weir::test {
namespace {

class Wrapped : public testing::TestWithParam<Wrapper> {
 protected:
  Capture wrapped(const Capture& capture) { return read_capture(GetParam().write(capture, directory_)); }
  ScratchDirectory directory_;
};

TEST_P(Wrapped, GivesTheSameDatabase) {
  static const Capture flood = varied_flood();
  static const Database plain = ingest_all(flood).database;
  ASSERT_EQ(plain.size(), 120);
  const Ingested result = ingest_all(wrapped(flood), {.workers = 2});
  EXPECT_TRUE(result.database == plain);
  EXPECT_FALSE(result.report.lost_lsas());
  if (GetParam().name != "checksum_offload") {
    EXPECT_THAT(result.report.warnings(), testing::IsEmpty());
  }
}

TEST_P(Wrapped, CutsAndWrongBytesLetNoFalseLsaIn) {
  const Buffer v2 = router_lsa(1);
  const Buffer v3 = router_lsa(1, tlv::kInitialSequence, 2, 1000, Protocol::ospfv3);
  std::mt19937 random(1);
  Capture broken;
  for (const CapturedFrame& frame : wrapped(capture_of({update_frame({v2}), update_frame({v3}, Protocol::ospfv3)}))) {
    for (std::size_t at = 0; at < frame.bytes.size(); ++at) {
      // Fletcher's sums cannot tell 0 from 255.
      broken.emplace_back(frame).bytes[at] ^= 1 + random() % 254;
      broken.emplace_back(frame).bytes.resize(at);
      broken.back().wire_length = at % 2 == 0 ? 0 : frame.bytes.size();
    }
  }
  const Ingested result = ingest_all(broken);
  EXPECT_EQ(result.report.frames, broken.size());
  for (const auto& [key, lsa] : result.database) {
    // The checksum leaves out the age.
    EXPECT_THAT(join({slice(lsa, 2)}), testing::AnyOf(join({slice(v2, 2)}), join({slice(v3, 2)})));
  }
}

INSTANTIATE_TEST_SUITE_P(Capture, Wrapped, testing::ValuesIn(wrappers()), testing::PrintToStringParamName());

}  // namespace
}  // namespace weir::test
