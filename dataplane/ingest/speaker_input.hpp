// What one burst has for the speaker. A worker checks, authenticates and parses the packets by itself, and keeps here
// the little that must then go to the speaker in order: each packet's header, and later the outcome of each LSA.
#pragma once

#include "dataplane/ingest/live_speaker.hpp"

namespace weir::dataplane {

/// One burst's LSAs for one stripe of the store and, once they are installed, their outcomes.
struct Stripe {
  std::vector<lsdb::Candidate> candidates;
  std::vector<lsdb::Outcome> outcomes;
};

class SpeakerInput {
 public:
  /// Adds a frame of ARP or neighbour discovery.
  void add_address_query(const speaker::Segment& segment, Bytes frame);
  void add_packet(const speaker::Received& packet, const std::optional<speaker::Screened>& screened);
  /// Adds an LSA of the last packet. Call this in the order in which the candidates join their stripes.
  void add_lsa(const lsdb::Candidate& candidate, tlv::Lsa lsa, std::size_t stripe);

  /// Gives the packets to the speaker, and takes the LSAs of the updates that it refuses out of the stripes. Returns
  /// false if there were any.
  bool admit(LiveSpeaker& speaker, std::span<Stripe> stripes);
  /// Gives the outcomes to the speaker, and clears this object for the next burst. The stripes must be installed.
  void report(LiveSpeaker& speaker, std::span<const Stripe> stripes);

 private:
  struct Packet {
    /// Its `bytes` are set only while the speaker reads it.
    speaker::Received received;
    std::optional<speaker::Screened> screened;
    bool is_address_query = false;
    /// Where its bytes end in `bytes_`.
    std::size_t end = 0;
    std::size_t lsas = 0;
    std::optional<speaker::Admission> admission;
  };

  void drop_refused(std::span<Stripe> stripes);

  std::vector<Packet> packets_;
  Buffer bytes_;
  std::vector<speaker::Installed> lsas_;
  /// For each of those.
  std::vector<std::uint8_t> stripe_numbers_;
};

}  // namespace weir::dataplane
