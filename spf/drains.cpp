#include "spf/drains.hpp"

#include <tbb/parallel_sort.h>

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
};

class AreaDrains {
 public:
  AreaDrains(const Area& area, std::vector<Drain>& results) : area_(area), graph_(area.graph()), results_(results) {}

  void run() {
    collect();
    const std::vector<Use> advertised = uses(Metrics::advertised);
    std::size_t kept = 0;
    for (std::size_t at = 0; at < subjects_.size(); ++at) {
      if (!advertised[at].out && !advertised[at].back) continue;
      mark_in_use(subjects_[at], advertised[at]);
      subjects_[kept++] = subjects_[at];
    }
    subjects_.resize(kept);
    const std::vector<Use> enforced = uses(Metrics::enforced);
    for (std::size_t at = 0; at < subjects_.size(); ++at) {
      if (enforced[at].out || enforced[at].back) mark_last_resort(subjects_[at], enforced[at]);
    }
  }

 private:
  void collect() {
    std::vector<bool> has_flag(graph_.size());
    std::size_t flags = 0;
    for (const LinkNotes::Entry& entry : area_.notes().entries()) {
      if (!entry.shutdown) continue;
      has_flag[raw(entry.router)] = true;
      ++flags;
    }
    for (const auto& entry : area_.notes().link_scope_shutdowns()) has_flag[raw(entry.first.first)] = true;

    std::vector<ArcAt> flagged;
    flagged.reserve(flags);
    std::vector<VertexId> routers;
    for (std::uint32_t vertex = 0; vertex < has_flag.size(); ++vertex) {
      if (has_flag[vertex]) routers.push_back(VertexId{vertex});
    }
    for (std::size_t at = 0; at < routers.size(); ++at) {
      if (at + 16 < routers.size()) prefetch_span(graph_.arcs(routers[at + 16]));
      for (const Arc& arc : graph_.arcs(routers[at])) {
        if (arc.flagged) flagged.push_back({routers[at], graph_.id_of(arc)});
      }
    }
    // Parallel links come together, so that they are paired once.
    tbb::parallel_sort(flagged, [&](const ArcAt& one, const ArcAt& other) {
      return one.from != other.from ? one.from < other.from : graph_.arc(one.id).to < graph_.arc(other.id).to;
    });
    results_.reserve(results_.size() + flags);
    subjects_.reserve(flags);
    has_link_.resize(area_.notes().entries().size());
    add_links(flagged);
    add_orphans();
  }

  void add_links(std::span<const ArcAt> flagged) {
    for (std::size_t at = 0; at < flagged.size(); ++at) {
      if (at + 24 < flagged.size()) graph_.prefetch_link(flagged[at + 24].id);
      if (at + 16 < flagged.size()) {
        const auto [router, id] = flagged[at + 16];
        graph_.prefetch_extent(graph_.arc(id).to);
        area_.notes().prefetch(router, graph_.link(id));
      }
      if (at + 8 < flagged.size()) graph_.prefetch_pair(graph_.arc(flagged[at + 8].id).to, flagged[at + 8].from);
      const auto [router, id] = flagged[at];
      const VertexId far = graph_.arc(id).to;
      if (at != 0 && flagged[at - 1].from == router && graph_.arc(flagged[at - 1].id).to == far) continue;
      pairing_.load(graph_, router, far);
      if (!graph_.arc(id).to_network) pairing_.match(area_);
      const std::optional<Costs> doubtful_back = cheapest_far_half_in_doubt();
      for (const Pairing::Half& half : pairing_.near().halves) {
        if (graph_.arc(half.id).flagged) add_link(router, half, doubtful_back);
      }
    }
  }

  /// Any of them may be an ambiguous link's other half, and if one is used then the cheapest is.
  std::optional<Costs> cheapest_far_half_in_doubt() const {
    std::optional<Costs> least;
    for (const Pairing::Half& half : pairing_.far().halves) {
      const Arc& arc = graph_.arc(half.id);
      if (half.match == Pairing::Match::unknown && arc.live) least = cheaper(least.value_or(arc.cost), arc.cost);
    }
    return least;
  }

  void add_link(VertexId router, const Pairing::Half& half, std::optional<Costs> doubtful_back) {
    const Arc& arc = graph_.arc(half.id);
    const Link& link = graph_.link(half.id);
    if (const auto* note = area_.notes().find(router, link); note != nullptr) has_link_[position_of(*note)] = true;
    const bool ambiguous = arc.live && !arc.to_network && half.match == Pairing::Match::unknown;
    results_.push_back({area_.name_of(router, link), DrainState::drained,
                        arc.live ? DrainReason::unused : DrainReason::not_adjacent, ambiguous});
    if (!arc.live) return;
    Subject subject{results_.size() - 1, router, arc.to, arc.to_network, arc.cost};
    if (arc.to_network) {
      subject.back = area_.rules().cost_from_network(router, half.id);
    } else if (ambiguous) {
      subject.back = doubtful_back;
    } else if (half.match == Pairing::Match::found) {
      const Arc& other = graph_.arc(pairing_.far().halves[half.partner].id);
      if (other.live) subject.back = other.cost;
    }
    subjects_.push_back(subject);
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

  std::vector<Use> uses(Metrics view) const {
    std::vector<DetourQuery> queries;
    queries.reserve(2 * subjects_.size());
    for (const Subject& subject : subjects_) {
      queries.push_back({subject.router, subject.far, subject.out[view]});
      queries.push_back({subject.far, subject.router, subject.back.value_or(Costs{})[view]});
    }
    const std::vector<Detour> detours = find_detours(graph_, view, queries);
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
  std::vector<bool> has_link_;
  Pairing pairing_;
};

}  // namespace

std::vector<Drain> drains(const Domain& domain) {
  std::vector<Drain> results;
  for (const auto& area : domain.areas()) AreaDrains(*area, results).run();
  tbb::parallel_sort(results, [](const Drain& one, const Drain& other) {
    return std::tie(one.link, one.state, one.reason) < std::tie(other.link, other.state, other.reason);
  });
  return results;
}

}  // namespace weir::spf
