// Turns a burst's frames into LSAs that are ready to install. This is most of a worker's work, and all the workers do
// it at once: unwrapping, checksums, authentication, validation and copying. Only fragments have to wait for earlier
// bursts.
#pragma once

#include "dataplane/ingest/input_port.hpp"
#include "dataplane/ingest/stages.hpp"
#include "dataplane/packet/on_link.hpp"
#include "dataplane/port/frame_label.hpp"

namespace weir::dataplane {

/// Each worker has one.
class BurstReader {
 public:
  BurstReader(const IngestOptions& options, const Coordinator& coordinator, Stages& stages)
      : options_(options), coordinator_(coordinator), stages_(stages) {}

  /// Fills in the burst, whose place is set. Returns false if the workers were stopped while it waited.
  bool read(const InputPort& input, std::span<rte_mbuf*> mbufs, Burst& burst);

 private:
  struct Slot {
    FrameLabel label;
    Bytes frame;
    Payload payload;
    /// Holds the bytes of a frame that spans several mbufs, or of the datagram that the frame completes.
    Buffer copy;
    /// This is set only on a port that has a speaker.
    OnLink on_link;
  };

  bool live() const { return !options_.devices.empty(); }
  InstanceId instance_of(const Slot& slot) const {
    return slot.label.instance ? *slot.label.instance : options_.instances.instance_of(slot.payload.circuit);
  }
  void unwrap(std::span<rte_mbuf*> mbufs, Burst& burst);
  bool reassemble(std::span<Slot> slots, std::uint64_t burst_number);
  std::optional<speaker::Screened> screen(const Slot& slot, Burst& burst) const;
  void count_damage(const Tally& tally) const;
  bool authentic(const Slot& slot, Tally& tally) const;
  void prepare(const Slot& slot, Burst& burst);
  /// Copies lsas_ into their stripes.
  void add_candidates(lsdb::Arrival arrival, const Circuit& circuit, Burst& burst);

  const IngestOptions& options_;
  const Coordinator& coordinator_;
  Stages& stages_;
  FrameLabelField label_;

  // Working state for the burst being read. These are members so that their memory is reused.
  const InputPort* input_ = nullptr;
  std::optional<InstanceId> last_admitted_;
  std::shared_ptr<const speaker::Authenticator> authenticator_;
  std::array<Slot, kBurstSize> slots_;
  std::vector<tlv::Lsa> lsas_;
  std::vector<lsdb::Candidate> unassigned_;
};

}  // namespace weir::dataplane
