// Notices when one instance seems to hold several OSPF domains that reuse router IDs.
#pragma once

#include <atomic>
#include <map>

#include "dataplane/packet/ingest_report.hpp"
#include "lsdb/record.hpp"

namespace weir::dataplane {

/// Within one domain, every circuit of an area carries the same series of instances of a Router-LSA, give or take the
/// flooding delay. The detector records that series on each circuit, and looks for two series that one router cannot
/// have originated. Following every router would cost too much memory, so it follows those whose ID hashes below a
/// bound, and halves the bound whenever it has kMaxRouters. The sample depends only on the order of the input.
class ClashDetector {
 public:
  static constexpr std::size_t kMaxRouters = 1024;
  static constexpr std::size_t kMaxCircuits = 8;

  /// One Router-LSA as it crossed a circuit.
  struct Observation {
    lsdb::Key key;
    Circuit circuit;
    Timestamp time{};
    std::int32_t sequence = 0;
    std::uint16_t checksum = 0;
    bool flushed = false;
    /// A bit for each link, chosen by hash.
    std::uint64_t links = 0;
  };

  /// True for a Router-LSA in the sample. Any thread may call this, and may get true for a router that has just left
  /// it.
  bool wants(Version version, tlv::Lsa lsa) const {
    return in_sample(lsa.advertising_router()) &&
           lsa.type(version) == (version == Version::v2 ? tlv::v2_type::kRouter : tlv::v3_type::kRouter);
  }
  static Observation observation_of(const lsdb::Record& record, const Circuit& circuit);

  // Call these from one thread at a time, and add observations in their order of arrival.
  void add(const Observation& observation);
  std::optional<DomainClash> clash() const;
  std::size_t routers() const { return histories_.size(); }

 private:
  struct History {
    Observation newest;
    /// The sequence numbers and checksums of recent instances, placed by sequence number. No checksum is zero.
    std::array<std::pair<std::int32_t, std::uint16_t>, 8> recent{};
  };

  bool in_sample(RouterId router) const {
    // Relaxed: the bound only falls, and add() asks again.
    return raw(router) * 0x9e3779b1U <= sample_bound_.load(std::memory_order_relaxed);
  }
  static bool contradict(const History& one, const History& other);

  std::atomic<std::uint32_t> sample_bound_{UINT32_MAX};
  std::map<lsdb::Key, std::vector<History>> histories_;
};

}  // namespace weir::dataplane
