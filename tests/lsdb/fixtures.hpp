// What the store's tests share: small numbered LSAs, and a count of the heap's blocks.
#pragma once

#include "lsdb/feed.hpp"
#include "tlv/build.hpp"

namespace weir::lsdb::fixtures {

/// An OSPFv2 summary whose body repeats its ID and version. Version 0 has the initial sequence number.
inline Buffer numbered_lsa(std::uint32_t id, std::uint32_t version = 0, std::uint16_t age = 0) {
  return tlv::build_lsa(Version::v2, tlv::v2_type::kSummary, {RouterId{1}, id, tlv::kInitialSequence + version, age},
                        tlv::words({id, version}));
}

inline Key numbered_key(std::uint32_t id) { return {.type = tlv::v2_type::kSummary, .id = id, .router = RouterId{1}}; }

/// The version that numbered_lsa() gave the record, or -1 for no record.
inline std::int64_t version_in(const Record* record) {
  return record != nullptr ? std::int64_t{read32(record->lsa().body(), 4)} : -1;
}

inline Outcome install(Session& session, const Buffer& lsa, Timestamp time = {}) {
  return Access(session).install({.time = time}, tlv::Lsa{lsa});
}

inline std::int64_t stored_version(Session& session, std::uint32_t id) {
  return version_in(Access(session).find(numbered_key(id)));
}

inline std::size_t count_records(Session& session) {
  std::size_t count = 0;
  Access(session).for_each([&](const Record& /*record*/) { ++count; });
  return count;
}

/// How many blocks operator new has given out that are not yet deleted.
std::int64_t live_blocks();

}  // namespace weir::lsdb::fixtures
