#include "spf/domain.hpp"

#include <stdexcept>

#include "spf/list_diff.hpp"

namespace weir::spf {
namespace {

/// Enough changes to keep the memory system busy, and few enough that what they touch stays in the cache.
constexpr std::size_t kRoundSize = 64;
/// A Router-LSA with a dozen links.
constexpr std::size_t kUsualLsaSize = 168;

}  // namespace

void Domain::apply(std::span<const lsdb::Change> changes) {
  ++batch_count_;
  context_.prefixes.begin_batch();
  for (const auto& own : areas_) own->begin_batch();
  const auto prefetch = [&](std::size_t at) {
    if (at >= changes.size()) return;
    if (changes[at].before != nullptr) changes[at].before->prefetch(kUsualLsaSize);
    if (changes[at].after != nullptr) changes[at].after->prefetch(kUsualLsaSize);
  };
  constexpr std::size_t kAhead = 8;
  for (std::size_t at = 0; at < kAhead; ++at) prefetch(at);
  for (std::size_t at = 0; at < changes.size(); ++at) {
    prefetch(at + kAhead);
    add(changes[at]);
    if ((at + 1) % kRoundSize == 0) run_round();
  }
  run_round();
  for (const auto& own : areas_) own->end_batch();
}

Area& Domain::area(AreaId id) {
  if (!busy_areas_.empty() && busy_areas_.back()->id() == id) return *busy_areas_.back();
  auto known = areas_by_id_.find(id);
  if (known == areas_by_id_.end()) {
    if (areas_.size() == raw(AreaIndex::as_wide)) throw std::length_error("a domain holds at most 65535 areas");
    areas_.push_back(std::make_unique<Area>(id, AreaIndex(areas_.size()), context_));
    areas_.back()->begin_batch();
    known = areas_by_id_.emplace(id, areas_.back().get()).first;
  }
  if (std::ranges::find(busy_areas_, known->second) == busy_areas_.end()) busy_areas_.push_back(known->second);
  return *known->second;
}

void Domain::add(const lsdb::Change& change) {
  const Describer& describer = context_.describer;
  const lsdb::Record& record = change.after != nullptr ? *change.after : *change.before;
  const lsdb::Key key = record.key();
  const Role role = describer.role(record.lsa());
  Area* own = key.scope() == tlv::Scope::as ? nullptr : &area(key.area);
  if (own == nullptr && role == Role::capabilities) return count_as_wide_claims(change, key.router);
  if (own != nullptr && role != Role::other) own->add(role, change);
  if (role != Role::vertex && role != Role::other) return;

  auto& [before, after] = described_;
  before.clear();
  after.clear();
  if (change.before != nullptr) describer.adverts(change.before->lsa(), before);
  if (change.after != nullptr) describer.adverts(change.after->lsa(), after);
  diff_lists(before, after, [&](const Advert& advert, bool add) {
    context_.prefixes.prefetch_hash(PrefixTable::hash_of(advert.destination));
    if (own != nullptr) own->graph().prefetch_key(advert.anchor);
    advert_edits_.push_back({advert, own, add});
  });
}

void Domain::count_as_wide_claims(const lsdb::Change& change, RouterId router) {
  const auto count = [](const lsdb::Record* record) {
    return record != nullptr && Describer::capabilities(record->lsa()).two_part_metric ? 1 : 0;
  };
  if ((context_.two_part_claims[router] += count(change.after) - count(change.before)) == 0) {
    context_.two_part_claims.erase(router);
  }
  for (const auto& own : areas_) own->as_wide_claims_changed(router);
}

void Domain::run_round() {
  PrefixTable& prefixes = context_.prefixes;
  anchors_.clear();
  for (const auto& [advert, own, add] : advert_edits_) {
    anchors_.push_back(own != nullptr ? Anchor::of(own->index(), own->intern(advert.anchor))
                                      : Anchor::of(prefixes.intern(router_destination(RouterId{advert.anchor.id}))));
    prefixes.prefetch_anchor(anchors_.back());
  }
  for (std::size_t at = 0; at < advert_edits_.size(); ++at) {
    const auto& [advert, own, add] = advert_edits_[at];
    if (add) {
      prefixes.add(anchors_[at], advert);
    } else {
      prefixes.remove(anchors_[at], advert);
    }
    if (protocol() == Protocol::ospfv2 && advert.traits.kind == AdvertKind::stub) {
      own->subnets_changed(VertexId{anchors_[at].number});
    }
  }
  advert_edits_.clear();
  for (Area* own : busy_areas_) own->run_round();
  busy_areas_.clear();
}

bool Domain::has_router(RouterId router) const {
  return std::ranges::any_of(areas_, [&](const auto& own) { return own->find_router(router).has_value(); });
}

std::vector<RouterId> Domain::routers() const {
  std::vector<RouterId> routers;
  for (const auto& own : areas_) {
    for (std::uint32_t vertex = 0; vertex < own->graph().size(); ++vertex) {
      const VertexKey key = own->graph().key(VertexId{vertex});
      if (!key.network && own->state(VertexId{vertex}).present) routers.push_back(RouterId{key.id});
    }
  }
  std::sort(routers.begin(), routers.end());
  routers.erase(std::unique(routers.begin(), routers.end()), routers.end());
  return routers;
}

}  // namespace weir::spf
