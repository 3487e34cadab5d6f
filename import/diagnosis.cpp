// What a set of dumps lacks, and which command would bring it.
#include <fmt/format.h>

#include <set>

#include "import/dump_set.hpp"
#include "import/repeats.hpp"
#include "spf/graph/describe.hpp"
#include "tlv/framing.hpp"
#include "tlv/lsa_v3.hpp"

namespace weir::import {
namespace {

/// A file of another format can have a fault on each line.
void keep_first(std::vector<std::string>& messages) {
  constexpr std::size_t kMost = 20;
  messages = without_repeats(messages);
  if (messages.size() <= kMost) return;
  const std::size_t more = messages.size() - kMost;
  messages.resize(kMost);
  messages.push_back(fmt::format("and {} more", more));
}

struct AreaContents {
  Vendor vendor{};
  std::set<Kind> kinds;
  bool lans = false;
  bool border_routers = false;
  bool boundary_routers = false;
};

}  // namespace

void DumpSet::diagnose(bool alone) {
  std::size_t flushed = 0;
  std::size_t headers = 0;
  for (const auto& [key, lsa] : lsas_) {
    flushed += lsa.printed.age == tlv::kMaxAge ? 1 : 0;
    headers += lsa.header_only ? 1 : 0;
    if (lsa.damage.empty() || lsa.header_only) continue;
    (lsa.kind == Kind::opaque || lsa.kind == Kind::link ? warnings_ : faults_).push_back(lsa.damage);
  }
  if (headers != 0) {
    const auto first = std::ranges::find_if(lsas_, [](const auto& own) { return own.second.header_only; });
    const std::string& place = first->second.damage;
    (first->second.kind <= Kind::network ? faults_ : warnings_)
        .push_back(headers == 1 ? place : fmt::format("{}, as do {} more", place, headers - 1));
  }
  // What an IP datagram leaves for one.
  std::erase_if(lsas_, [&](const auto& own) {
    if (own.second.bytes.size() > tlv::kLongestV2Lsa)
      faults_.push_back(fmt::format("an LSA of {} is too long for any packet", to_string(own.first.router)));
    return own.second.bytes.empty() || own.second.bytes.size() > tlv::kLongestV2Lsa;
  });
  keep_first(warnings_);
  keep_first(faults_);
  if (flushed != 0) notes_.push_back(fmt::format("{} LSA(s) at MaxAge are left out", flushed));
  if (birds_disagree_)
    warnings_.emplace_back("BIRD's dumps disagree, and have no sequence numbers, so the last one counts");
  if (alone) find_missing_types();
}

void DumpSet::find_missing_types() {
  std::map<std::pair<DomainId, AreaId>, AreaContents> areas;
  std::set<DomainId> with_externals;
  std::set<DomainId> warned_of_externals;
  for (const auto& [key, lsa] : lsas_) {
    if (lsa.kind == Kind::external || lsa.kind == Kind::nssa) with_externals.insert(key.domain());
    if (key.scope() != tlv::Scope::area) continue;
    AreaContents& area = areas[{key.domain(), key.area}];
    area.vendor = lsa.vendor;
    area.kinds.insert(lsa.kind);
    if (lsa.kind != Kind::router || lsa.printed.age == tlv::kMaxAge) continue;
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
    const auto lack = [&](Kind kind, std::string_view what) {
      return fmt::format("area {} has {}: add {}", to_string(entry.first.second), what,
                         command_for(area.vendor, domain.protocol, kind));
    };
    if (!area.kinds.contains(Kind::router)) {
      warnings_.push_back(lack(Kind::router, "no Router-LSA"));
      continue;
    }
    if (area.lans && !area.kinds.contains(Kind::network))
      faults_.push_back(lack(Kind::network, "Router-LSAs without their Network-LSAs"));
    if (domain.protocol != Protocol::ospfv2 && !area.kinds.contains(Kind::prefixes))
      faults_.push_back(lack(Kind::prefixes, "no Intra-Area-Prefix-LSA"));
    // These two vendors need a command for each kind of LSA, so one is easily left out.
    const auto may_omit = [&](std::string_view word) {
      return (area.vendor == Vendor::cisco || area.vendor == Vendor::frr) &&
             std::ranges::none_of(titles_,
                                  [&](const std::string& title) { return title.find(word) != std::string::npos; });
    };
    if (area.border_routers && !area.kinds.contains(Kind::summary)) {
      warnings_.push_back(lack(Kind::summary, "border routers, and no summaries"));
      if (may_omit("summary") && may_omit("inter")) omissions_.emplace(entry.first, warnings_.back());
    }
    if (area.boundary_routers && !with_externals.contains(domain)) {
      const std::string warning = lack(Kind::external, "AS boundary routers, and no externals");
      if (warned_of_externals.insert(domain).second) warnings_.push_back(warning);
      if (may_omit("external") && may_omit("as scoped")) omissions_.emplace(entry.first, warning);
    }
  }
  warnings_ = without_repeats(warnings_);
}

std::vector<std::string> DumpSet::omissions(DomainId domain, AreaId area) const {
  std::vector<std::string> found;
  for (auto [at, end] = omissions_.equal_range({domain, area}); at != end; ++at) found.push_back(at->second);
  return found;
}

std::optional<std::string> DumpSet::hides_shutdowns() const {
  const auto could_show = [](const auto& own) {
    return own.first.protocol == Protocol::ospfv2 ? own.second.kind == Kind::opaque && own.second.damage.empty()
                                                  : tlv::v3::is_extended(own.first.type);
  };
  if (empty() || std::ranges::any_of(lsas_, could_show)) return std::nullopt;
  if (last_place_.vendor == Vendor::bird) return "BIRD does not print it";
  return "a dump shows it only with " +
         command_for(last_place_.vendor, last_place_.protocol.value_or(Protocol::ospfv2), Kind::opaque);
}

}  // namespace weir::import
