#include "dataplane/ingest/clash_detector.hpp"

#include "tlv/lsa_v2.hpp"
#include "tlv/lsa_v3.hpp"

namespace weir::dataplane {
namespace {

/// An instance may trail its successor by some retransmissions, or by the skew between two capturing hosts.
constexpr std::chrono::seconds kFloodingTime{30};

std::uint64_t link_bit(std::uint32_t id, std::uint32_t data) {
  return std::uint64_t{1} << ((std::uint64_t{id} << 32 | data) * 0x9e3779b97f4a7c15 >> 58);
}

std::uint64_t link_bits(Version version, tlv::Lsa lsa) {
  std::uint64_t bits = 0;
  if (version == Version::v3) {
    tlv::v3::RouterLsa{lsa}.for_each_link([&](tlv::v3::RouterLink link) { bits |= link_bit(link.interface_id(), 0); });
    return bits;
  }
  for (const tlv::v2::RouterLink link : tlv::v2::RouterLsa{lsa}.links()) {
    // Routers that share an ID are likely to share the loopback address that it comes from.
    if (link.id() != lsa.id() || link.type() != tlv::LinkType::stub) bits |= link_bit(link.id(), link.data());
  }
  return bits;
}

}  // namespace

ClashDetector::Observation ClashDetector::observation_of(const lsdb::Record& record, const Circuit& circuit) {
  const lsdb::Key key = record.key();
  const tlv::Lsa lsa = record.lsa();
  return {key,
          circuit,
          record.arrived(),
          static_cast<std::int32_t>(lsa.sequence()),
          lsa.checksum(),
          lsa.flushed(),
          link_bits(version_of(key.protocol), lsa)};
}

void ClashDetector::add(const Observation& observation) {
  // After a flush a router may use its sequence numbers again.
  if (observation.flushed) histories_.erase(observation.key);
  while (histories_.size() >= kMaxRouters && sample_bound_ > 0) {
    sample_bound_ = sample_bound_ / 2;
    std::erase_if(histories_, [&](const auto& entry) { return !in_sample(entry.first.router); });
  }
  if (observation.flushed || !in_sample(observation.key.router) || histories_.size() >= kMaxRouters) return;

  std::vector<History>& circuits = histories_[observation.key];
  auto history = std::find_if(circuits.begin(), circuits.end(),
                              [&](const History& known) { return known.newest.circuit == observation.circuit; });
  if (history == circuits.end()) {
    if (circuits.size() == kMaxCircuits) return;
    history = circuits.insert(history, {observation});
  }
  if (observation.sequence > history->newest.sequence) history->newest = observation;
  history->recent[static_cast<std::uint32_t>(observation.sequence) % history->recent.size()] = {observation.sequence,
                                                                                                observation.checksum};
}

bool ClashDetector::contradict(const History& one, const History& other) {
  const bool one_is_older = one.newest.sequence < other.newest.sequence;
  const Observation& older = one_is_older ? one.newest : other.newest;
  const Observation& newer = one_is_older ? other.newest : one.newest;
  if (older.sequence == newer.sequence) return older.checksum != newer.checksum;
  for (std::size_t slot = 0; slot < one.recent.size(); ++slot) {
    const auto [sequence, checksum] = one.recent[slot];
    const auto [other_sequence, other_checksum] = other.recent[slot];
    if (checksum != 0 && other_checksum != 0 && sequence == other_sequence && checksum != other_checksum) return true;
  }
  const bool no_link_in_common = older.links != 0 && newer.links != 0 && (older.links & newer.links) == 0;
  return no_link_in_common || older.time - newer.time > kFloodingTime;
}

std::optional<DomainClash> ClashDetector::clash() const {
  for (const auto& [key, circuits] : histories_) {
    for (auto one = circuits.begin(); one != circuits.end(); ++one) {
      for (auto other = one + 1; other != circuits.end(); ++other) {
        if (contradict(*one, *other)) return DomainClash{key.router, {one->newest.circuit, other->newest.circuit}};
      }
    }
  }
  return std::nullopt;
}

}  // namespace weir::dataplane
