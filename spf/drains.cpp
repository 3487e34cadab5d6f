#include "spf/drains.hpp"

#include <tbb/parallel_for.h>
#include <tbb/parallel_sort.h>

#include "lsdb/stagger.hpp"
#include "spf/detour_search.hpp"

namespace weir::spf {
namespace {

/// A flagged link that is up.
struct Subject {
  /// Its place in the results.
  std::size_t index = 0;
  VertexId router{};
  VertexId far{};
  bool lan = false;
  Costs out;
  /// Nothing if the far end lists no other half.
  std::optional<Costs> back;
};

struct Use {
  bool out = false;
  bool back = false;
  bool any() const { return out || back; }
};

class AreaDrains {
 public:
  AreaDrains(const Area& area, std::vector<Drain>& results) : area_(area), graph_(area.graph()), results_(results) {}

  void run() {
    has_link_ = std::vector<std::atomic<bool>>(area_.notes().entries().size());
    run(flagged_arcs(), Metrics::advertised);
    add_orphans();
  }

  void run(std::span<const ArcAt> links, Metrics view) {
    collect(links);
    DetourFinder finder(graph_);
    const std::vector<Use> enforced = uses(Metrics::enforced, finder);
    const std::vector<Use> in_view = view == Metrics::enforced ? enforced : uses(view, finder);
    for (std::size_t at = 0; at < subjects_.size(); ++at) {
      if (!in_view[at].any()) continue;
      if (enforced[at].any()) {
        mark_last_resort(subjects_[at], enforced[at]);
      } else {
        mark_in_use(subjects_[at], in_view[at]);
      }
    }
  }

 private:
  void collect(std::span<const ArcAt> flagged) {
    const std::size_t first = results_.size();
    results_.resize(first + flagged.size());
    subjects_.resize(flagged.size());
    constexpr std::size_t kGroup = 512;
    tbb::parallel_for(std::size_t{0}, flagged.size(), kGroup, [&](std::size_t start) {
      Pairing pairing;
      for_each_fetched(flagged.subspan(start, std::min(kGroup, flagged.size() - start)), [&](const ArcAt& own) {
        const auto at = static_cast<std::size_t>(&own - flagged.data());
        subjects_[at] = describe(own, pairing, results_[first + at]);
        subjects_[at].index = first + at;
      });
    });
    std::erase_if(subjects_,
                  [&](const Subject& own) { return results_[own.index].reason == DrainReason::not_adjacent; });
  }

  std::vector<ArcAt> flagged_arcs() const {
    std::vector<bool> has_flag(graph_.size());
    for (const LinkNotes::Entry& entry : area_.notes().entries()) {
      if (entry.shutdown) has_flag[raw(entry.router)] = true;
    }
    for (const auto& entry : area_.notes().link_scope_shutdowns()) has_flag[raw(entry.first.first)] = true;
    std::vector<VertexId> routers;
    for (std::uint32_t vertex = 0; vertex < has_flag.size(); ++vertex) {
      if (has_flag[vertex]) routers.push_back(VertexId{vertex});
    }
    std::vector<ArcAt> flagged;
    stagger(
        routers, [&](VertexId router) { prefetch_span(graph_.arcs(router)); },
        [&](VertexId router) {
          for (const Arc& arc : graph_.arcs(router)) {
            if (arc.flagged) flagged.push_back({router, graph_.id_of(arc)});
          }
        });
    return flagged;
  }

  /// Calls visit(const ArcAt&) for each, once all that describe() reads is on its way.
  template <typename Visit>
  void for_each_fetched(std::span<const ArcAt> links, Visit visit) const {
    stagger(
        links, [&](const ArcAt& own) { graph_.prefetch_link(own.id); },
        [&](const ArcAt& own) {
          graph_.prefetch_extent(graph_.arc(own.id).to);
          area_.notes().prefetch(own.from, graph_.link(own.id));
        },
        [&](const ArcAt& own) {
          graph_.prefetch_pair(graph_.arc(own.id).to, own.from);
          area_.notes().prefetch_entry(own.from, graph_.link(own.id));
        },
        visit);
  }

  /// Any of its own type may be an ambiguous link's other half, and if one is used then the cheapest is.
  std::optional<Costs> cheapest_far_half_in_doubt(const Pairing& pairing, tlv::LinkType type) const {
    std::optional<Costs> least;
    for (const Pairing::Half& half : pairing.far().halves) {
      const Arc& arc = graph_.arc(half.id);
      if (half.match != Pairing::Match::unknown || !arc.live || graph_.link(half.id).type != type) continue;
      least = cheaper(least.value_or(arc.cost), arc.cost);
    }
    return least;
  }

  /// `pairing` is left from the link before, which may be parallel to this one.
  Subject describe(ArcAt own, Pairing& pairing, Drain& drain) {
    const Arc& arc = graph_.arc(own.id);
    const Link& link = graph_.link(own.id);
    if (const auto* note = has_link_.empty() ? nullptr : area_.notes().find(own.from, link))
      has_link_[position_of(*note)].store(true, std::memory_order_relaxed);
    drain = {area_.name_of(own.from, link), DrainState::drained,
             arc.live ? DrainReason::unused : DrainReason::not_adjacent};
    Subject subject{0, own.from, arc.to, arc.to_network, arc.cost};
    if (!arc.live) return subject;
    if (arc.to_network) {
      subject.back = area_.rules().cost_from_network(own.from, own.id);
      return subject;
    }
    if (pairing.near().router != own.from || pairing.far().router != arc.to) {
      pairing.load(graph_, own.from, arc.to);
      pairing.match(area_);
    }
    const Pairing::Half& half = *std::ranges::find(pairing.near().halves, own.id, &Pairing::Half::id);
    drain.ambiguous = half.match == Pairing::Match::unknown;
    if (drain.ambiguous) {
      subject.back = cheapest_far_half_in_doubt(pairing, link.type);
    } else if (half.match == Pairing::Match::found) {
      const Arc& other = graph_.arc(pairing.far().halves[half.partner].id);
      if (other.live) subject.back = other.cost;
    }
    return subject;
  }

  std::size_t position_of(const LinkNotes::Entry& entry) const {
    return static_cast<std::size_t>(&entry - area_.notes().entries().data());
  }

  /// Flags for links that their router does not list.
  void add_orphans() {
    for (const LinkNotes::Entry& entry : area_.notes().entries()) {
      if (!entry.shutdown || has_link_[position_of(entry)]) continue;
      if (area_.notes().find(entry.router, entry.link) != &entry) continue;
      results_.push_back({area_.name_of(entry.router, entry.link), DrainState::drained, DrainReason::not_adjacent});
    }
  }

  std::vector<Use> uses(Metrics view, DetourFinder& finder) const {
    std::vector<DetourQuery> queries;
    queries.reserve(2 * subjects_.size());
    for (const Subject& subject : subjects_) {
      queries.push_back({subject.router, subject.far, subject.out[view]});
      queries.push_back({subject.far, subject.router, subject.back.value_or(Costs{})[view]});
    }
    const std::vector<Detour> detours = finder.find(view, queries);
    std::vector<Use> used(subjects_.size());
    DetourSearch search(graph_, view);
    for (std::size_t at = 0; at < subjects_.size(); ++at) {
      const Subject& subject = subjects_[at];
      used[at] = {detours[2 * at] == Detour::none, subject.back && detours[2 * at + 1] == Detour::none};
      if (!subject.lan) continue;
      // Being the best way to or from the network is not enough: a path must end at routers.
      const auto crosses_lan = [&](bool outwards) {
        return std::ranges::any_of(graph_.arcs(subject.far), [&](const Arc& other) {
          if (!other.live || other.to == subject.router) return false;
          const std::uint32_t cost =
              outwards ? subject.out[view] + other.cost[view] : other.back[view] + (*subject.back)[view];
          return search.run(outwards ? DetourQuery{subject.router, other.to, cost}
                                     : DetourQuery{other.to, subject.router, cost}) == Detour::none;
        });
      };
      used[at] = {used[at].out && crosses_lan(true), used[at].back && crosses_lan(false)};
    }
    return used;
  }

  void mark_in_use(const Subject& subject, Use use) {
    Drain& drain = results_[subject.index];
    drain.state = DrainState::in_use;
    // On a LAN both costs are the flagged router's to raise.
    drain.reason = subject.lan || !use.back ? DrainReason::router_not_raised
                   : use.out                ? DrainReason::neither_raised
                                            : DrainReason::neighbor_not_raised;
  }

  void mark_last_resort(const Subject& subject, Use use) {
    Drain& drain = results_[subject.index];
    drain.state = DrainState::last_resort;
    drain.reason = DrainReason::no_cheaper_path;
    if (use.out) return;
    if (drain.ambiguous) drain.reason = DrainReason::remote_end_unknown;
    if (subject.lan && !area_.rules().two_part_in_force(subject.far)) {
      drain.reason = area_.protocol() == Protocol::ospfv2 ? DrainReason::no_two_part_metric
                                                          : DrainReason::no_two_part_metric_in_ospfv3;
    }
  }

  const Area& area_;
  const Graph& graph_;
  std::vector<Drain>& results_;
  std::vector<Subject> subjects_;
  /// By the note's position.
  std::vector<std::atomic<bool>> has_link_;
};

}  // namespace

std::vector<Drain> drains(const Area& area, std::span<const ArcAt> links, Metrics view) {
  std::vector<Drain> results;
  AreaDrains(area, results).run(links, view);
  return results;
}

std::vector<Drain> drains(const Domain& domain) {
  std::vector<Drain> results;
  for (const auto& area : domain.areas()) AreaDrains(*area, results).run();
  tbb::parallel_sort(results, [](const Drain& one, const Drain& other) {
    return std::tie(one.link, one.state, one.reason) < std::tie(other.link, other.state, other.reason);
  });
  return results;
}

}  // namespace weir::spf
