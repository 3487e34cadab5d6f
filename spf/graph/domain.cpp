#include "spf/graph/domain.hpp"

#include <tbb/parallel_for_each.h>

#include <stdexcept>

#include "base/list_diff.hpp"
#include "base/sort_unique.hpp"
#include "base/stagger.hpp"

namespace weir::spf {
Domain::Domain(const Domain& other)
    : context_(other.context_), restarts_(other.restarts_), batch_count_(other.batch_count_), keeps_host_names_(false) {
  for (const auto& original : other.areas_) add_area(std::make_unique<Area>(*original, context_));
}

void Domain::edit(std::span<const lsdb::Change> changes) {
  if (!std::exchange(in_batch_, true)) {
    ++batch_count_;
    context_.prefixes.begin_batch();
    for (const auto& editor : editors_) editor->begin_batch();
  }
  for (std::size_t start = 0; start < changes.size(); start += kRoundSize) {
    stagger(changes.subspan(start, std::min(kRoundSize, changes.size() - start)), prefetch_lsas,
            [&](const lsdb::Change& change) { add(change); });
    run_round();
  }
}

void Domain::edit_sets(std::span<const ChangeSet> sets) {
  edit({});
  std::map<AreaId, std::vector<const LinkEdits*>> waiting;
  const auto apply_waiting = [&] {
    if (waiting.empty()) return;
    for (const auto& entry : waiting) editor_for(entry.first);
    busy_editors_.clear();
    tbb::parallel_for_each(waiting, [&](const auto& entry) { editors_by_id_.at(entry.first)->apply(entry.second); });
    waiting.clear();
  };
  while (!sets.empty()) {
    const auto is_later = [&](const ChangeSet& set) { return set.generation != sets.front().generation; };
    const std::span<const ChangeSet> generation(sets.begin(), std::ranges::find_if(sets, is_later));
    sets = sets.subspan(generation.size());
    // An LSA whose edits are waiting may have changed again.
    if (std::ranges::any_of(generation, [](const ChangeSet& set) { return !set.general().empty(); })) apply_waiting();
    for (const ChangeSet& set : generation) {
      edit(set.general());
      for (const auto& [id, edits] : set.link_edits()) waiting[id].push_back(&edits);
    }
  }
  apply_waiting();
}

void Domain::end_batch() {
  if (!std::exchange(in_batch_, false)) return;
  const auto has_deferred = [](const auto& area) { return area->graph().has_deferred(); };
  if (std::ranges::count_if(areas_, has_deferred) > 1) {
    return tbb::parallel_for_each(editors_, [](const auto& editor) { editor->end_batch(); });
  }
  for (const auto& editor : editors_) editor->end_batch();
}

Alteration Domain::alter(const Alteration& alteration) {
  edit({});
  const auto editor = [&](AreaIndex index) -> AreaEditor& { return editor_for(area(index).id()); };
  Alteration back{{},
                  {alteration.notes.rbegin(), alteration.notes.rend()},
                  {alteration.adverts.rbegin(), alteration.adverts.rend()}};
  for (Alteration::Note& note : back.notes) note.add = !note.add;
  for (Alteration::AdvertEdit& undone : back.adverts) undone.add = !undone.add;
  for (const auto& [index, vertex, links] : alteration.links) {
    const std::span<const Link> old = area(index).graph().links(vertex);
    back.links.push_back({index, vertex, {old.begin(), old.end()}});
    editor(index).alter_links(vertex, links);
  }
  for (const auto& [index, router, note, add] : alteration.notes) editor(index).alter_note(router, note, add);
  for (const auto& [index, router, traits, present] : alteration.traits) {
    back.traits.push_back({index, router, area(index).state(router).traits, area(index).state(router).present});
    editor(index).alter_traits(router, traits, present);
  }
  for (const auto& [index, advert, add] : alteration.adverts) {
    advert_edits_.push_back({advert, index != AreaIndex::as_wide ? &editor(index) : nullptr, add});
  }
  run_round();
  end_batch();
  return back;
}

const Area* Domain::find_area(AreaId id) const {
  const auto found = editors_by_id_.find(id);
  return found != editors_by_id_.end() ? &found->second->area() : nullptr;
}

Advert Domain::advert_of(const Origin& origin) const {
  const VertexKey anchor = origin.area == AreaIndex::as_wide
                               ? VertexKey{prefixes().prefix(PrefixId{origin.anchor}).words()[0]}
                               : area(origin.area).graph().key(origin.vertex());
  return {prefixes().prefix(origin.prefix), origin.metric, anchor, origin.traits,
          prefixes().forwarding_address(origin)};
}

std::optional<RouterId> Domain::advertiser_of(const Origin& origin) const {
  const VertexKey anchor = advert_of(origin).anchor;
  return anchor.network ? std::nullopt : std::optional(RouterId{anchor.id});
}

AreaEditor& Domain::add_area(std::unique_ptr<Area> area) {
  areas_.push_back(std::move(area));
  editors_.push_back(std::make_unique<AreaEditor>(*areas_.back()));
  editors_by_id_.emplace(areas_.back()->id(), editors_.back().get());
  return *editors_.back();
}

AreaEditor& Domain::editor_for(AreaId id) {
  if (!busy_editors_.empty() && busy_editors_.back()->area().id() == id) return *busy_editors_.back();
  auto known = editors_by_id_.find(id);
  if (known == editors_by_id_.end()) {
    if (areas_.size() == raw(AreaIndex::as_wide)) throw std::length_error("a domain holds at most 65535 areas");
    add_area(std::make_unique<Area>(id, AreaIndex(areas_.size()), context_)).begin_batch();
    known = editors_by_id_.find(id);
  }
  if (std::ranges::find(busy_editors_, known->second) == busy_editors_.end()) busy_editors_.push_back(known->second);
  return *known->second;
}

/// Gives a change to the part that handles its role, and queues the adverts that it adds or removes.
void Domain::add(const lsdb::Change& change) {
  const Describer& describer = context_.describer;
  const lsdb::Record& record = change.record();
  const Role role = describer.role(record.lsa());
  if (role == Role::grace) return restarts_.follow(change);
  AreaEditor* editor = record.scope() == tlv::Scope::as ? nullptr : &editor_for(record.area());
  if (role == Role::capabilities && keeps_host_names_) host_names_.follow(change);
  if (editor == nullptr && role == Role::capabilities)
    return count_as_wide_claims(change, record.lsa().advertising_router());
  if (editor != nullptr && role == Role::vertex && editor->add_if_only_metrics(change)) return;
  if (editor != nullptr && role != Role::other) editor->add(role, change);
  if (role != Role::vertex && role != Role::other) return;

  auto& [before, after] = described_;
  before.clear();
  after.clear();
  if (change.before != nullptr) describer.adverts(change.before->lsa(), before);
  if (change.after != nullptr) describer.adverts(change.after->lsa(), after);
  diff_lists(before, after, [&](const Advert& advert, bool add) { advert_edits_.push_back({advert, editor, add}); });
}

void Domain::count_as_wide_claims(const lsdb::Change& change, RouterId router) {
  const auto count = [&](const lsdb::Record* record) {
    return record != nullptr && context_.describer.capabilities(record->lsa()).two_part_metric ? 1 : 0;
  };
  if ((context_.two_part_claims[router] += count(change.after) - count(change.before)) == 0) {
    context_.two_part_claims.erase(router);
  }
  for (const auto& editor : editors_) editor->as_wide_claims_changed(router);
}

/// Applies the round's adverts, and then each area's edits. The adverts go first, since pairing reads stub networks.
void Domain::run_round() {
  PrefixTable& prefixes = context_.prefixes;
  anchors_.resize(advert_edits_.size());
  stagger_indices(
      advert_edits_.size(),
      [&](std::size_t at) {
        const auto& [advert, editor, add] = advert_edits_[at];
        if (editor != nullptr) editor->area().graph().prefetch_key(advert.anchor);
      },
      [&](std::size_t at) {
        const auto& [advert, editor, add] = advert_edits_[at];
        anchors_[at] = editor != nullptr ? Anchor::of(editor->area().index(), editor->intern(advert.anchor))
                                         : Anchor::of(prefixes.intern(router_destination(RouterId{advert.anchor.id})));
        prefixes.prefetch_anchor(anchors_[at]);
        prefixes.prefetch_hash(PrefixTable::hash_of(advert.destination));
      },
      [&](std::size_t at) {
        const auto& [advert, editor, add] = advert_edits_[at];
        if (add) {
          prefixes.add(anchors_[at], advert);
        } else {
          prefixes.remove(anchors_[at], advert);
        }
        if (protocol() == Protocol::ospfv2 && advert.traits.kind == AdvertKind::stub) {
          editor->subnets_changed(VertexId{anchors_[at].number});
        }
      });
  advert_edits_.clear();
  for (AreaEditor* editor : busy_editors_) editor->run_round();
  busy_editors_.clear();
}

bool Domain::has_routers() const {
  for (const auto& area : areas_) {
    for (std::uint32_t vertex = 0; vertex < area->graph().size(); ++vertex) {
      if (area->is_router(VertexId{vertex})) return true;
    }
  }
  return false;
}

bool Domain::has_router(RouterId router) const {
  return std::ranges::any_of(areas_, [&](const auto& area) { return area->find_router(router).has_value(); });
}

std::vector<AreaIndex> Domain::areas_with_any(std::span<const RouterId> routers) const {
  std::vector<AreaIndex> found;
  for (const auto& area : areas_) {
    const auto is_named = [&](RouterId router) { return area->graph().find(VertexKey::of(router)).has_value(); };
    if (std::ranges::any_of(routers, is_named)) found.push_back(area->index());
  }
  return found;
}

std::vector<RouterId> Domain::routers() const {
  std::vector<RouterId> routers;
  for (const auto& area : areas_) {
    for (std::uint32_t vertex = 0; vertex < area->graph().size(); ++vertex) {
      if (area->is_router(VertexId{vertex})) routers.push_back(RouterId{area->graph().key(VertexId{vertex}).id});
    }
  }
  sort_unique(routers);
  return routers;
}

}  // namespace weir::spf
