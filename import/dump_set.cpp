#include "import/dump_set.hpp"

#include <fmt/format.h>

#include "base/input_error.hpp"
#include "dataplane/packet/framer.hpp"
#include "tlv/lsa_v2.hpp"

namespace weir::import {
namespace {

/// Returns a value that orders instances of one LSA, with the newest greatest. It follows RFC 2328 §13.1 as far as the
/// printed header allows, but any readable instance beats an unreadable one, and ties go to the more complete. BIRD
/// prints no header, so its LSAs lose to those of every other vendor.
auto recency(const DumpedLsa& lsa) {
  const auto& [id, sequence, age, checksum, length] = lsa.printed;
  const bool usable = !lsa.bytes.empty();
  return std::tuple(usable, sequence ? std::optional(static_cast<std::int32_t>(*sequence)) : std::nullopt, checksum,
                    age == tlv::kMaxAge, lsa.damage.empty(), sequence ? lsa.bytes.size() : 0);
}

}  // namespace

DumpSet::DumpSet(std::span<const std::unique_ptr<InputStream>> streams, bool no_captures, const Limits& limits) {
  std::vector<std::pair<Dump, std::vector<Line>>> files;
  std::vector<bool> had_lsas;
  FirstProcesses processes;
  for (const auto& stream : streams) {
    const std::string text = read_text(*stream, limits);
    auto& [dump, lines] = files.emplace_back(Dump(stream->name()), terminal_lines(text));
    read_frr_json(lines, dump);
    read_labelled_text(lines, text.ends_with('\n'), processes, dump);
    had_lsas.push_back(!dump.lsas.empty());
    merge(dump);
  }
  // BIRD's output is read in a second pass, so that it can use the Link State IDs of the other dumps' Network-LSAs.
  std::map<std::pair<AreaId, Prefix>, std::uint32_t> networks;
  for (const auto& [key, lsa] : lsas_) {
    if (lsa.kind != LsaKind::network || key.protocol != Protocol::ospfv2 || lsa.bytes.size() <= tlv::Lsa::kHeaderSize)
      continue;
    networks[{key.area, tlv::v2::NetworkLsa{{lsa.bytes}}.prefix()}] = key.id;
  }
  const NetworkIds network_id = [&](AreaId area, const Prefix& prefix) {
    const auto found = networks.find({area, prefix});
    return found != networks.end() ? std::optional(found->second) : std::nullopt;
  };
  std::vector<std::string> files_without_lsas;
  for (std::size_t at = 0; at < files.size(); ++at) {
    auto& [dump, lines] = files[at];
    read_bird_state(std::exchange(lines, {}), network_id, dump);
    if (!had_lsas[at] && dump.lsas.empty() && dump.other_output) {
      last_section_ = dump.other_output->second;
      files_without_lsas.push_back(fmt::format("{}: it has {}", dump.name(), dump.other_output->first));
    } else if (!had_lsas[at] && dump.lsas.empty() && dump.faults.empty() && !dump.has_heading) {
      throw InputError(dump.name() +
                       ": is not a pcap or pcapng capture, nor an OSPF database as FRRouting, BIRD, Cisco, "
                       "Junos or Huawei prints it");
    }
    merge(dump);
    std::ranges::move(dump.warnings, std::back_inserter(warnings_));
    std::ranges::move(dump.faults, std::back_inserter(faults_));
  }
  number_instances();
  diagnose(no_captures);
  if (!empty() || !no_captures || streams.empty()) {
    std::ranges::move(files_without_lsas, std::back_inserter(warnings_));
    return;
  }
  const std::string cause = !files_without_lsas.empty() ? files_without_lsas.front()
                            : !faults_.empty()          ? faults_.front()
                            : !warnings_.empty()        ? warnings_.front()
                                                        : streams.front()->name() + ": it has headings, and no LSA";
  throw InputError(cause + ". " + cure());
}

void DumpSet::merge(Dump& dump) {
  titles_.merge(dump.titles);
  commands_.merge(dump.commands);
  for (DumpedLsa& lsa : dump.lsas) {
    last_section_ = {lsa.vendor, lsa.key.protocol};
    if (std::ranges::count(contexts_, lsa.context) == 0) contexts_.push_back(lsa.context);
    lsa.key.instance = InstanceId(std::ranges::find(contexts_, lsa.context) - contexts_.begin());
    const auto [known, inserted] = lsas_.try_emplace(lsa.key, lsa);
    if (inserted || recency(lsa) < recency(known->second)) continue;
    bird_dumps_disagree_ |= !lsa.printed.sequence && lsa.vendor == Vendor::bird && lsa.kind == LsaKind::router &&
                            !std::ranges::equal(slice(lsa.bytes, 24), slice(known->second.bytes, 24));
    known->second = std::move(lsa);
  }
  dump.lsas.clear();
}

/// Renumbers the instances in order of their VRF and process names, so that the order of the files does not matter.
void DumpSet::number_instances() {
  if (contexts_.size() < 2) return;
  std::vector<std::string> sorted = contexts_;
  if (std::ranges::count(sorted, "") == 0) sorted.emplace_back();
  std::ranges::sort(sorted);
  for (std::size_t at = 1; at < sorted.size(); ++at) notes_.push_back(fmt::format("{} is instance {}", sorted[at], at));
  for (auto before = std::exchange(lsas_, {}); !before.empty();) {
    auto entry = before.extract(before.begin());
    entry.key().instance = InstanceId(std::ranges::lower_bound(sorted, entry.mapped().context) - sorted.begin());
    lsas_.insert(std::move(entry));
  }
}

void DumpSet::for_each_frame(Timestamp time, const std::function<void(const dataplane::Frame&)>& visit) const {
  dataplane::DomainFramer framer(time, visit);
  for (const auto& [key, lsa] : lsas_) framer.add(key.domain(), key.area, lsa.bytes);
  framer.flush();
}

const PrintedHeader* DumpSet::printed(lsdb::Key key, tlv::Lsa stored) const {
  key.link = 0;
  const auto found = lsas_.find(key);
  return found != lsas_.end() && std::ranges::equal(found->second.bytes, stored.bytes) ? &found->second.printed
                                                                                       : nullptr;
}

std::string DumpSet::cure() const {
  return "Save the whole output of " +
         commands_for_routes(last_section_.vendor, last_section_.protocol.value_or(Protocol::ospfv2));
}

}  // namespace weir::import
