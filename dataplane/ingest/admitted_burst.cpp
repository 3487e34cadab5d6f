#include "dataplane/ingest/admitted_burst.hpp"

namespace weir::dataplane {

void AdmittedBurst::add_lsa(const lsdb::Candidate& candidate, tlv::Lsa lsa, std::size_t lane) {
  speaker::Installed& added = lsas_.emplace_back();
  added.key = candidate.key;
  std::copy_n(lsa.bytes.begin(), added.header.size(), added.header.begin());
  lanes_.push_back(static_cast<std::uint8_t>(lane));
  ++updates_.back().lsas;
}

void AdmittedBurst::report(std::span<const Share> shares, LiveSpeaker& speaker) {
  std::vector<std::size_t> taken(shares.size());
  for (std::size_t at = 0; at < lsas_.size(); ++at)
    lsas_[at].outcome = shares[lanes_[at]].outcomes[taken[lanes_[at]]++];
  speaker.use([&](speaker::Speaker& locked_speaker, Timestamp now) {
    std::span<const speaker::Installed> rest = lsas_;
    for (const auto& [admission, count] : updates_) {
      locked_speaker.installed(admission, rest.first(count), now);
      rest = rest.subspan(count);
    }
  });
  updates_.clear();
  lsas_.clear();
  lanes_.clear();
}

}  // namespace weir::dataplane
