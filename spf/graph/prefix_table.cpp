#include "spf/graph/prefix_table.hpp"

#include <stdexcept>

namespace weir::spf {
namespace {

/// Returns a freed number if there is one, or else adds an item and returns its number.
template <typename Number, typename Items>
Number take_number(std::vector<Number>& freed, Items& items) {
  if (freed.empty()) {
    if (items.size() >= UINT32_MAX) throw std::length_error("a domain holds at most 2^32 prefixes");
    items.push_back({});
    return static_cast<Number>(items.size() - 1);
  }
  const Number number = freed.back();
  freed.pop_back();
  return number;
}

std::uint64_t hash_of_run(PrefixId id, AreaIndex area) { return hash_word(join_words(raw(id), raw(area))); }

bool is_network(const Advert& advert) {
  return advert.traits.kind == AdvertKind::stub || advert.traits.kind == AdvertKind::network;
}

}  // namespace

void PrefixTable::begin_batch() {
  // The last batch's unused prefixes are freed only now, when every routing table has dropped its routes to them.
  for (const PrefixId id : maybe_unused_) {
    if (!has_origin(id) && first_on(Anchor::of(id)) == Origin::Id::none) remove_prefix(id);
  }
  maybe_unused_.clear();
  changes_.clear();
  last_unsummarised_.reset();
  overflowed_ = false;
  journal_limit_ = size() / 4 + 1024;
}

void PrefixTable::journal(PrefixId id) {
  if (overflowed_) return;
  changes_.push_back(id);
  overflowed_ = changes_.size() > journal_limit_;
}

Origin::Id& PrefixTable::head(Anchor anchor) {
  if (heads_index(anchor.area) >= heads_.size()) heads_.resize(heads_index(anchor.area) + 1);
  return heads_[heads_index(anchor.area)].reach(anchor.number);
}

void PrefixTable::add(Anchor anchor, const Advert& advert) {
  const PrefixId prefix = intern(advert.destination);
  const std::uint32_t forwarder = advert.forwarding_address ? add_forwarder(advert.forwarding_address, prefix) : 0;
  const bool is_first_summary = advert.traits.kind == AdvertKind::summary &&
                                !is_router_destination(advert.destination) &&
                                first_summary(prefix) == Origin::Id::none && last_unsummarised_ != prefix;
  structure_version_ += is_first_summary || is_network(advert) ? 1 : 0;
  const Origin::Id id = take_number(free_origins_, origins_);
  origins_[id] = {prefix, anchor.number, advert.metric, forwarder, anchor.area, advert.traits};
  advert.traits.kind == AdvertKind::summary ? link_summary(id)
                                            : link(id, &Origin::in_prefix, write_first_non_summary(prefix));
  link(id, &Origin::in_anchor, head(anchor));
  journal(prefix);
}

void PrefixTable::remove(Anchor anchor, const Advert& advert) {
  const PrefixId prefix = find(advert.destination).value();
  const Origin::Id id = find_origin(prefix, anchor, advert);
  advert.traits.kind == AdvertKind::summary ? unlink_summary(id)
                                            : unlink(id, &Origin::in_prefix, write_first_non_summary(prefix));
  unlink(id, &Origin::in_anchor, head(anchor));
  free_origins_.push_back(id);
  structure_version_ += is_network(advert) ? 1 : 0;
  if (advert.traits.kind == AdvertKind::summary) last_unsummarised_ = prefix;
  if (advert.forwarding_address) remove_forwarder(advert.forwarding_address, prefix);
  if (!has_origin(prefix)) maybe_unused_.push_back(prefix);
  if (anchor.area == AreaIndex::as_wide && head(anchor) == Origin::Id::none) {
    maybe_unused_.push_back(PrefixId{anchor.number});
  }
  journal(prefix);
}

/// Finds the origin that an advert added. It is in both its prefix's list and its anchor's, and either can be long: a
/// default route has many origins, and a boundary router many externals. Walking both in step costs only the shorter.
Origin::Id PrefixTable::find_origin(PrefixId id, Anchor anchor, const Advert& advert) const {
  const auto matches = [&](const Origin& origin) {
    return origin.prefix == id && origin.area == anchor.area && origin.anchor == anchor.number &&
           origin.metric == advert.metric && origin.traits == advert.traits &&
           forwarding_address(origin) == advert.forwarding_address;
  };
  Origin::Id by_anchor = first_on(anchor);
  Origin::Id by_prefix =
      advert.traits.kind == AdvertKind::summary ? first_summary(id, anchor.area) : first_non_summary(id);
  for (; by_prefix != Origin::Id::none && by_anchor != Origin::Id::none;
       by_prefix = origins_[by_prefix].in_prefix.next, by_anchor = origins_[by_anchor].in_anchor.next) {
    if (matches(origins_[by_prefix])) return by_prefix;
    if (matches(origins_[by_anchor])) return by_anchor;
  }
  throw std::logic_error("an advert was withdrawn that was never added");
}

void PrefixTable::link(Origin::Id id, Origin::Neighbors Origin::*list, Origin::Id& first) {
  origins_[id].*list = {Origin::Id::none, first};
  if (first != Origin::Id::none) (origins_[first].*list).previous = id;
  first = id;
}

void PrefixTable::unlink(Origin::Id id, Origin::Neighbors Origin::*list, Origin::Id& first) {
  const auto [previous, next] = origins_[id].*list;
  (previous != Origin::Id::none ? (origins_[previous].*list).next : first) = next;
  if (next != Origin::Id::none) (origins_[next].*list).previous = previous;
}

const IndexSlot* PrefixTable::find_summary_run(PrefixId id, AreaIndex area) const {
  const std::uint64_t hash = hash_of_run(id, area);
  return summary_runs_.find(hash, [&](const IndexSlot& slot) {
    if (!slot.has(hash)) return false;
    const Origin& start = origins_[Origin::Id{slot.position()}];
    return start.prefix == id && start.area == area;
  });
}

Origin::Id PrefixTable::first_summary(PrefixId id, AreaIndex area) const {
  const Origin::Id first = first_summary(id);
  if (first == Origin::Id::none || origins_[first].area == area) return first;
  const IndexSlot* run = find_summary_run(id, area);
  return run != nullptr ? Origin::Id{run->position()} : Origin::Id::none;
}

void PrefixTable::link_summary(Origin::Id id) {
  Origin& summary = origins_[id];
  const Origin::Id start = first_summary(summary.prefix, summary.area);
  if (start == Origin::Id::none) {
    link(id, &Origin::in_prefix, summaries_.reach(summary.prefix));
    summary_runs_.insert(IndexSlot::of(hash_of_run(summary.prefix, summary.area), raw(id)));
  } else {
    link(id, &Origin::in_prefix, origins_[start].in_prefix.next);
    summary.in_prefix.previous = start;
  }
}

void PrefixTable::unlink_summary(Origin::Id id) {
  const Origin& summary = origins_[id];
  const auto in_same_run = [&](Origin::Id other) {
    return other != Origin::Id::none && origins_[other].area == summary.area;
  };
  if (!in_same_run(summary.in_prefix.previous)) {
    summary_runs_.erase(find_summary_run(summary.prefix, summary.area));
    if (in_same_run(summary.in_prefix.next)) {
      summary_runs_.insert(IndexSlot::of(hash_of_run(summary.prefix, summary.area), raw(summary.in_prefix.next)));
    }
  }
  unlink(id, &Origin::in_prefix, summaries_[summary.prefix]);
}

std::uint32_t PrefixTable::add_forwarder(const Address& address, PrefixId dependent) {
  Forwarder& forwarder = forwarders_[address];
  if (forwarder.number == 0) {
    ++structure_version_;
    forwarder.number = take_number(free_forwarders_, forwarding_addresses_);
    forwarding_addresses_[forwarder.number] = address;
  }
  ++forwarder.dependents[dependent];
  return forwarder.number;
}

void PrefixTable::remove_forwarder(const Address& address, PrefixId dependent) {
  Forwarder& forwarder = forwarders_.at(address);
  if (--forwarder.dependents.at(dependent) == 0) forwarder.dependents.erase(dependent);
  if (!forwarder.dependents.empty()) return;
  free_forwarders_.push_back(forwarder.number);
  forwarders_.erase(address);
}

}  // namespace weir::spf
