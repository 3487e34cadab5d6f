// Small floods for the dataplane's tests, and what ingesting one leaves behind.
#pragma once

#include <map>

#include "dataplane/ingest/ingest.hpp"
#include "tests/dataplane/capture.hpp"
#include "tlv/code_points.hpp"

namespace weir::test {

constexpr Timestamp kStart = std::chrono::seconds(1'700'000'000);
constexpr std::uint32_t kFirst = tlv::kInitialSequence;

/// A Router-LSA with links to the routers from `first_neighbor` on.
Buffer router_lsa(std::uint32_t router, std::uint32_t sequence = tlv::kInitialSequence, unsigned links = 2,
                  std::uint32_t first_neighbor = 1000, Protocol protocol = Protocol::ospfv2);

/// LS Updates from one sender, with as many LSAs in each as `mtu` allows.
Capture updates(const std::vector<Buffer>& lsas, Timestamp time = kStart, Protocol protocol = Protocol::ospfv2,
                std::size_t mtu = 1500, std::uint32_t sender = 0x0a000001);
/// Puts all the LSAs in one frame, however long that is.
Buffer update_frame(const std::vector<Buffer>& lsas, Protocol protocol = Protocol::ospfv2);
Buffer packet_frame(tlv::PacketType type, Bytes body, Protocol protocol = Protocol::ospfv2);
Capture capture_of(const std::vector<Buffer>& frames);

/// A flood in both versions, with repeats, flushes, restarts, and LSAs that need fragments.
Capture varied_flood();

using Database = std::map<lsdb::Key, Buffer>;
Database contents_of(lsdb::Store& store);

struct Ingested {
  Database database;
  dataplane::IngestReport report;

  /// The advertising routers, in the order of the keys.
  std::vector<std::uint32_t> routers() const;
};
Ingested ingest_all(const Capture& capture, dataplane::IngestOptions options = {});

}  // namespace weir::test
