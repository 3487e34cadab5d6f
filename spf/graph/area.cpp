#include "spf/graph/area.hpp"

#include "base/list_diff.hpp"
#include "base/sort_unique.hpp"
#include "base/stagger.hpp"

namespace weir::spf {
namespace {

/// An OSPFv2 router that takes over an address may do so before the old Network-LSA is flushed: trust the younger.
auto youth(const lsdb::Record* record) { return std::pair(record->expiry(), record->lsa().advertising_router()); }

}  // namespace

Area::Area(const Area& other, const DomainContext& context)
    : id_(other.id_),
      index_(other.index_),
      context_(context),
      graph_(other.graph_),
      notes_(other.notes_),
      rules_(*this, other.rules_),
      states_(other.states_),
      further_sources_(other.further_sources_),
      virtual_endpoints_(other.virtual_endpoints_),
      te_lsas_(other.te_lsas_),
      claims_(other.claims_),
      hosts_(other.hosts_),
      lacking_host_(other.lacking_host_),
      host_bit_in_force_(other.host_bit_in_force_),
      lacking_two_part_(other.lacking_two_part_),
      lacking_two_part_count_(other.lacking_two_part_count_) {}

std::shared_ptr<const Survey> Area::survey() const {
  const std::lock_guard lock(survey_mutex_);
  const std::uint64_t version = graph_.shape_version() + presence_changes_;
  if (!survey_ || surveyed_version_ != version) survey_ = std::make_shared<const Survey>(*this);
  surveyed_version_ = version;
  return survey_;
}

std::optional<VertexId> Area::find_router(RouterId router) const {
  const auto vertex = graph_.find(VertexKey::of(router));
  return vertex && state(*vertex).present ? vertex : std::nullopt;
}

RouterId Area::designated_router(VertexId network) const {
  const lsdb::Record* source = states_[network].source;
  if (states_[network].has_further_sources) {
    source = std::ranges::max(source, std::ranges::max(further_sources_.at(network), {}, youth), {}, youth);
  }
  return source->lsa().advertising_router();
}

LinkName Area::name_of(VertexId router, const Link& link) const {
  return {id_, RouterId{graph_.key(router).id}, link.neighbor, interface_of(protocol(), link.local), link.type};
}

void Area::begin_batch() {
  graph_.begin_batch(context_.thresholds.least_journal);
  retouched_.clear();
}

void Area::add(Role role, const lsdb::Change& change) {
  // Written in place: copying a value that has just been put together stalls on its stores.
  Queued& queued = queued_.emplace_back();
  queued.change = change;
  queued.key = context_.describer.vertex(change.record().lsa());
  queued.role = role;
}

bool Area::add_if_only_metrics(const lsdb::Change& change) {
  const auto first = static_cast<std::uint32_t>(metric_changes_.size());
  if (change.before == nullptr || change.after == nullptr ||
      !context_.describer.metric_changes(change.before->lsa(), change.after->lsa(), metric_changes_)) {
    return false;
  }
  remetered_.push_back({change, change.after->lsa().advertising_router(), VertexId{}, first,
                        static_cast<std::uint32_t>(metric_changes_.size())});
  return true;
}

void Area::subnets_changed(VertexId router) {
  if (rules_.has_parallel_links(router)) unsettled_.push_back(router);
}

VertexId Area::fetch_vertex(const VertexKey& key) {
  const VertexId vertex = graph_.intern(key);
  graph_.prefetch_extent(vertex);
  states_.prefetch(vertex);
  return vertex;
}

void Area::take_remetered() {
  stagger(
      remetered_, [&](const Remetered& own) { graph_.prefetch_key(VertexKey::of(own.router)); },
      [&](Remetered& own) { own.vertex = fetch_vertex(VertexKey::of(own.router)); },
      [&](const Remetered& own) {
        if (own.first != own.end) graph_.prefetch_link(graph_.arc_at(own.vertex, metric_changes_[own.first].position));
        VertexState& state = states_.reach(own.vertex);
        if (state.has_further_sources || state.traits.excluded) {
          replace_source(own.vertex, own.change);
        } else {
          state.source = own.change.after;
        }
      });
}

void Area::take_queued() {
  stagger(
      queued_, [&](const Queued& queued) { graph_.prefetch_key(queued.key); },
      [&](Queued& queued) { queued.vertex = fetch_vertex(queued.key); },
      [&](const Queued& queued) {
        states_.reach(queued.vertex);
        apply(queued);
      });
}

void Area::run_round() {
  // These go first: the feed may go on to report that the same LSA has aged out.
  take_remetered();
  take_queued();
  states_.resize(graph_.size());
  // A vertex that is declared again needs no edits in place.
  if (!stale_.empty()) std::erase_if(remetered_, [&](const Remetered& own) { return states_[own.vertex].stale; });
  stagger(
      stale_, [&](VertexId vertex) { graph_.prefetch_vertex(vertex); }, [&](VertexId vertex) { declare(vertex); });
  const auto new_arcs = graph_.connect();
  for (const VertexId vertex : stale_) graph_.set_transit(vertex, allows_transit(states_[vertex].traits));
  apply_notes();
  for (const Remetered& own : remetered_) {
    for (const auto [position, metric] : std::span(metric_changes_).subspan(own.first, own.end - own.first)) {
      graph_.change_metric(own.vertex, position, metric);
    }
  }
  for (const auto [from, id] : new_arcs) {
    if (states_[from].note_count != 0) refresh_flag(from, id);
  }
  sort_unique(unsettled_);
  for (const VertexId router : unsettled_) {
    for (const Arc& arc : graph_.arcs(router)) refresh_flag(router, graph_.id_of(arc));
    graph_.add_all_pairs(router);
  }
  two_part_inputs_changed_ |= rules_.settle(graph_);
  queued_.clear();
  remetered_.clear();
  metric_changes_.clear();
  note_edits_.clear();
  stale_.clear();
  unsettled_.clear();
}

void Area::end_batch() {
  two_part_inputs_changed_ |= rules_.settle_put_off(graph_);
  update_host_bit();
  update_two_part_metric();
}

void Area::apply(const Queued& queued) {
  const Describer& describer = context_.describer;
  const lsdb::Record* before = queued.change.before;
  const lsdb::Record* after = queued.change.after;
  const lsdb::Record& record = queued.change.record();
  switch (queued.role) {
    case Role::vertex:
      replace_source(queued.vertex, queued.change);
      if (describer.extended(record.lsa())) queue_notes(queued.vertex, queued.change);
      break;
    case Role::extended_link:
      queue_notes(queued.vertex, queued.change);
      break;
    case Role::link_address: {
      const Address address = after != nullptr ? describer.link_address(after->lsa()) : Address{};
      if (address == (before != nullptr ? describer.link_address(before->lsa()) : Address{})) break;
      notes_.set_address(queued.vertex, record.lsa().id(), describer.extended(record.lsa()), address);
      unsettled_.push_back(queued.vertex);
      break;
    }
    case Role::link_information: {
      const auto count = [&](const lsdb::Record* own) {
        return own != nullptr && describer.shuts_down_own_link(own->lsa()) ? 1 : 0;
      };
      const int step = count(after) - count(before);
      if (step == 0) break;
      notes_.count_link_scope_shutdown(queued.vertex, record.key().link, step);
      states_[queued.vertex].note_count += step;
      unsettled_.push_back(queued.vertex);
      break;
    }
    case Role::capabilities:
      count_claims(queued.vertex, queued.change);
      break;
    case Role::traffic_engineering: {
      const std::pair key(record.lsa().advertising_router(), record.lsa().id());
      te_lsas_.erase(key);
      if (after != nullptr) te_lsas_.emplace(key, after);
      break;
    }
    case Role::grace:
    case Role::other:
      break;
  }
}

void Area::replace_source(VertexId vertex, const lsdb::Change& change) {
  VertexState& own = states_[vertex];
  if (!own.stale) stale_.push_back(vertex);
  own.stale = true;
  if (!own.has_further_sources && own.source == change.before) {
    own.source = change.after;
    return;
  }
  auto& all = further_sources_[vertex];
  all.push_back(own.source);
  all.push_back(change.after);
  std::erase_if(all, [&](const lsdb::Record* record) { return record == nullptr || record == change.before; });
  own.source = all.back();
  all.pop_back();
  own.has_further_sources = !all.empty();
  if (all.empty()) further_sources_.erase(vertex);
}

/// Leaves in sources_ the LSAs that give the vertex's links, in order.
void Area::choose_sources(VertexId vertex) {
  const VertexState& own = states_[vertex];
  sources_.clear();
  if (own.source != nullptr) sources_.push_back(own.source);
  if (!own.has_further_sources) return;
  const auto& further = further_sources_.at(vertex);
  sources_.insert(sources_.end(), further.begin(), further.end());
  const auto extended = [&](const lsdb::Record* record) { return context_.describer.extended(record->lsa()); };
  if (!std::all_of(sources_.begin(), sources_.end(), extended)) std::erase_if(sources_, extended);
  if (graph_.extent(vertex).network) sources_ = {std::ranges::max(sources_, {}, youth)};
  // RFC 5340 §4.8.1: the lowest ID gives the router's bits.
  std::ranges::sort(sources_, {}, [](const lsdb::Record* record) { return record->lsa().id(); });
}

void Area::declare(VertexId vertex) {
  const Describer& describer = context_.describer;
  choose_sources(vertex);
  const bool present = !sources_.empty();
  const bool router = present && !graph_.extent(vertex).network;
  const RouterTraits traits = router ? describer.traits(sources_.front()->lsa()) : RouterTraits{};
  const bool legacy = present && !describer.extended(sources_.front()->lsa());
  declared_.clear();
  if (!traits.excluded) {
    for (const lsdb::Record* source : sources_) describer.links(source->lsa(), declared_);
  }
  graph_.declare(vertex, declared_);

  VertexState& own = states_[vertex];
  own.stale = false;
  if (own.present == present && own.traits == traits && own.legacy == legacy) return;
  own.legacy = legacy;
  describe(vertex, traits, present);
}

void Area::describe(VertexId vertex, RouterTraits traits, bool present) {
  VertexState& own = states_[vertex];
  if (own.present) retouched_.push_back(vertex);
  if (own.traits.virtual_endpoint) virtual_endpoints_.erase(vertex);
  if (traits.virtual_endpoint) virtual_endpoints_.insert(vertex);
  if (own.traits.host) hosts_.erase(vertex);
  if (traits.host) hosts_.insert(vertex);
  presence_changes_ += own.present != present ? 1 : 0;
  own.traits = traits;
  own.present = present;
  recount_features(vertex);
}

void Area::queue_notes(VertexId router, const lsdb::Change& change) {
  auto& [before, after] = described_notes_;
  before.clear();
  after.clear();
  if (change.before != nullptr) context_.describer.notes(change.before->lsa(), before);
  if (change.after != nullptr) context_.describer.notes(change.after->lsa(), after);
  diff_lists(before, after, [&](const LinkNote& note, bool add) { note_edits_.push_back({router, note, add}); });
}

void Area::apply_notes() {
  stagger(
      note_edits_, [&](const NoteEdit& edit) { notes_.prefetch(edit.router, edit.note.link); },
      [&](const NoteEdit& edit) {
        if (edit.add) {
          notes_.add(edit.router, edit.note);
        } else {
          notes_.remove(edit.router, edit.note);
        }
        states_[edit.router].note_count += edit.add ? 1 : -1;
      });
  stagger(
      note_edits_, [&](const NoteEdit& edit) { graph_.prefetch_vertex(edit.router); },
      [&](const NoteEdit& edit) {
        graph_.for_each_link(edit.router, edit.note.link,
                             [&](ArcId id) { apply_note(edit.router, id, edit.add ? &edit.note : nullptr); });
      });
}

void Area::apply_note(VertexId router, ArcId id, const LinkNote* added) {
  const Arc& arc = graph_.arc(id);
  // A link's first note needs no search. An arc that is not live may be new, and not know of older ones.
  const LinkNote* note = added != nullptr && arc.live && !arc.noted ? added : notes_.find(router, graph_.link(id));
  Pair& pair = graph_.add_pair(router, arc.to);
  pair.out = id;
  pair.note = note;
  set_flag(router, id, note);
}

void Area::refresh_flag(VertexId router, ArcId id) { set_flag(router, id, notes_.find(router, graph_.link(id))); }

void Area::set_flag(VertexId router, ArcId id, const LinkNote* note) {
  graph_.set_notes(
      id, note != nullptr,
      (note != nullptr && note->shutdown) || notes_.flagged_at_link_scope(protocol(), router, graph_.link(id)));
}

}  // namespace weir::spf
