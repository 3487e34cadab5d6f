// The part of DumpSet that finds what the dumps lack, and says which command would print it.
#include <fmt/format.h>

#include <set>

#include "import/dump_set.hpp"
#include "import/repeats.hpp"
#include "spf/graph/describe.hpp"
#include "tlv/framing.hpp"
#include "tlv/lsa_v3.hpp"

namespace weir::import {
namespace {

/// Merges similar messages and caps their number, since a file in an unknown format can have a fault on every line.
void shorten_list(std::vector<std::string>& messages) {
  constexpr std::size_t kMaxMessages = 20;
  messages = without_repeats(messages);
  if (messages.size() <= kMaxMessages) return;
  const std::size_t more = messages.size() - kMaxMessages;
  messages.resize(kMaxMessages);
  messages.push_back(fmt::format("and {} more", more));
}

using Keywords = std::initializer_list<std::string_view>;

bool mentions(const std::set<std::string>& texts, Keywords words) {
  return std::ranges::any_of(texts, [&](const std::string& text) {
    return std::ranges::any_of(words, [&](std::string_view word) { return text.find(word) != std::string::npos; });
  });
}

struct AreaContents {
  Vendor vendor{};
  std::set<LsaKind> kinds;
  bool lans = false;
  bool border_routers = false;
  bool boundary_routers = false;
};

}  // namespace

void DumpSet::diagnose(bool no_captures) {
  std::size_t flushed = 0;
  std::size_t headers = 0;
  for (const auto& [key, lsa] : lsas_) {
    flushed += lsa.printed.age == tlv::kMaxAge ? 1 : 0;
    headers += lsa.header_only ? 1 : 0;
    if (lsa.damage.empty() || lsa.header_only) continue;
    (lsa.kind == LsaKind::opaque || lsa.kind == LsaKind::link ? warnings_ : faults_).push_back(lsa.damage);
  }
  if (headers != 0) {
    const auto first = std::ranges::find_if(lsas_, [](const auto& entry) { return entry.second.header_only; });
    const std::string& first_damage = first->second.damage;
    (first->second.kind <= LsaKind::network ? faults_ : warnings_)
        .push_back(headers == 1 ? first_damage : fmt::format("{}, as do {} more", first_damage, headers - 1));
  }
  // Drop the LSAs that could not be rebuilt, and those that are too long to fit in an IP datagram.
  std::erase_if(lsas_, [&](const auto& entry) {
    if (entry.second.bytes.size() > tlv::kLongestV2Lsa)
      faults_.push_back(fmt::format("an LSA of {} is too long for any packet", to_string(entry.first.router)));
    return entry.second.bytes.empty() || entry.second.bytes.size() > tlv::kLongestV2Lsa;
  });
  shorten_list(warnings_);
  shorten_list(faults_);
  if (flushed != 0) notes_.push_back(fmt::format("{} LSA(s) at MaxAge are left out", flushed));
  if (bird_dumps_disagree_)
    warnings_.emplace_back("BIRD's dumps disagree, and have no sequence numbers, so the last one counts");
  if (no_captures) find_missing_types();
}

/// Finds the types of LSA that an area's Router-LSAs call for and that no dump holds. For example, a transit link calls
/// for a Network-LSA, and the B bit for summaries.
void DumpSet::find_missing_types() {
  // True if the dump may lack a type of LSA because nobody asked the router for it. The words name that type.
  const auto may_omit = [&](Vendor vendor, Keywords title_words, Keywords command_words) {
    switch (vendor) {
      // These three need a separate command for each type, so one is easily forgotten.
      case Vendor::cisco:
      case Vendor::frr:
        return !mentions(titles_, title_words);
      case Vendor::huawei:
        return !mentions(commands_, command_words);
      // Junos prints every type, unless the command names one.
      case Vendor::junos:
        return mentions(commands_, {" router"}) && !mentions(commands_, command_words);
      default:
        return false;
    }
  };
  std::map<std::pair<DomainId, AreaId>, AreaContents> areas;
  std::set<DomainId> with_externals;
  std::set<DomainId> warned_of_externals;
  for (const auto& [key, lsa] : lsas_) {
    if (lsa.kind == LsaKind::external || lsa.kind == LsaKind::nssa) with_externals.insert(key.domain());
    if (key.scope() != tlv::Scope::area) continue;
    AreaContents& area = areas[{key.domain(), key.area}];
    area.vendor = lsa.vendor;
    area.kinds.insert(lsa.kind);
    if (lsa.kind != LsaKind::router || lsa.printed.age == tlv::kMaxAge) continue;
    const spf::Describer describer(key.protocol, {});
    std::vector<spf::Link> links;
    describer.links({lsa.bytes}, links);
    area.lans |= std::ranges::count(links, tlv::LinkType::transit, &spf::Link::type) != 0;
    area.border_routers |= describer.traits({lsa.bytes}).border;
    area.boundary_routers |= describer.traits({lsa.bytes}).boundary;
  }
  for (const auto& entry : areas) {
    const DomainId domain = entry.first.first;
    const AreaContents& area = entry.second;
    const auto describe_missing = [&](LsaKind kind, std::string_view what) {
      return fmt::format("area {} has {}: add {}", to_string(entry.first.second), what,
                         command_for(area.vendor, domain.protocol, kind));
    };
    if (!area.kinds.contains(LsaKind::router)) {
      warnings_.push_back(describe_missing(LsaKind::router, "no Router-LSA"));
      continue;
    }
    if (area.lans && !area.kinds.contains(LsaKind::network))
      faults_.push_back(describe_missing(LsaKind::network, "Router-LSAs without their Network-LSAs"));
    if (domain.protocol != Protocol::ospfv2 && !area.kinds.contains(LsaKind::prefixes))
      faults_.push_back(describe_missing(LsaKind::prefixes, "no Intra-Area-Prefix-LSA"));
    if (area.border_routers && !area.kinds.contains(LsaKind::summary)) {
      warnings_.push_back(describe_missing(LsaKind::summary, "border routers, and no summaries"));
      if (may_omit(area.vendor, {"summary", "inter"}, {"summary", " inter-prefix", " inter-area-prefix"}))
        omissions_.emplace(entry.first, warnings_.back());
    }
    if (area.boundary_routers && !with_externals.contains(domain)) {
      const std::string warning = describe_missing(LsaKind::external, "AS boundary routers, and no externals");
      if (warned_of_externals.insert(domain).second) warnings_.push_back(warning);
      if (may_omit(area.vendor, {"external", "as scoped"}, {" external", " ase"}))
        omissions_.emplace(entry.first, warning);
    }
  }
  warnings_ = without_repeats(warnings_);
}

std::vector<std::string> DumpSet::omissions(DomainId domain, AreaId area) const {
  std::vector<std::string> found;
  for (auto [at, end] = omissions_.equal_range({domain, area}); at != end; ++at) found.push_back(at->second);
  return found;
}

std::optional<std::string> DumpSet::why_shutdowns_are_hidden() const {
  const auto could_show = [](const auto& entry) {
    return entry.first.protocol == Protocol::ospfv2
               ? entry.second.kind == LsaKind::opaque && entry.second.damage.empty()
               : tlv::v3::is_extended(entry.first.type);
  };
  if (empty() || std::ranges::any_of(lsas_, could_show)) return std::nullopt;
  if (last_section_.vendor == Vendor::bird) return "BIRD does not print it";
  return "a dump shows it only with " +
         command_for(last_section_.vendor, last_section_.protocol.value_or(Protocol::ospfv2), LsaKind::opaque);
}

}  // namespace weir::import
