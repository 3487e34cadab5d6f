// Notices when one instance seems to hold several OSPF domains that reuse router IDs.
#pragma once

#include <atomic>
#include <map>

#include "dataplane/packet/ingest_report.hpp"
#include "lsdb/record.hpp"

namespace weir::dataplane {

/// Within a domain, flooding leaves every circuit of an area with the same instance of a Router-LSA, or at least with
/// two stages of one history. So it follows a sample of the routers on each circuit, and looks for histories that one
/// router cannot have written. The sample thins as routers are added, and depends only on the order of the input.
class ClashDetector {
 public:
  static constexpr std::size_t kMaxRouters = 1024;
  static constexpr std::size_t kMaxCircuits = 8;

  /// One Router-LSA as it crossed a circuit.
  struct Sighting {
    lsdb::Key key;
    Circuit circuit;
    Timestamp time{};
    std::int32_t sequence = 0;
    std::uint16_t checksum = 0;
    bool flushed = false;
    /// A bit for each link, chosen by hash.
    std::uint64_t links = 0;
  };

  /// Whether the LSA is a Router-LSA in the sample. Any thread may ask, and may get a stale yes.
  bool wants(Version version, tlv::Lsa lsa) const {
    return in_sample(lsa.advertising_router()) &&
           lsa.type(version) == (version == Version::v2 ? tlv::v2_type::kRouter : tlv::v3_type::kRouter);
  }
  static Sighting sighting_of(const lsdb::Record& record, const Circuit& circuit);

  // One thread at a time, in the order of arrival.
  void add(const Sighting& sighting);
  std::optional<DomainClash> clash() const;
  std::size_t routers() const { return histories_.size(); }

 private:
  struct History {
    Sighting newest;
    /// The sequence numbers and checksums of recent instances, placed by sequence number. No checksum is zero.
    std::array<std::pair<std::int32_t, std::uint16_t>, 8> recent{};
  };

  bool in_sample(RouterId router) const {
    // Relaxed: the bound only falls, and add() asks again.
    return raw(router) * 0x9e3779b1U <= sample_bound_.load(std::memory_order_relaxed);
  }
  static bool irreconcilable(const History& one, const History& other);

  std::atomic<std::uint32_t> sample_bound_{UINT32_MAX};
  std::map<lsdb::Key, std::vector<History>> histories_;
};

}  // namespace weir::dataplane
