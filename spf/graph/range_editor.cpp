#include "spf/graph/range_editor.hpp"

#include "base/stagger.hpp"
#include "spf/graph/range_lists.hpp"

namespace weir::spf {
namespace {

/// What the far end of a link needs to know of the near end's half.
struct SentHalf {
  VertexId near;
  VertexId far;
  /// These are from the Link and its LinkNote.
  std::uint32_t local;
  std::uint32_t remote;
  std::uint32_t remote_address;
  std::uint32_t remote_interface;
  std::uint16_t metric;
  tlv::LinkType type;
  bool flagged;

  Link link() const { return {.local = local, .remote = remote, .metric = metric, .type = type}; }
  LinkNote note() const { return {.remote_address = remote_address, .remote_interface = remote_interface}; }
};

class RangeEditor {
 public:
  explicit RangeEditor(const EditedArea& edited)
      : edited_(edited), graph_(edited.graph), ranges_(range_count(graph_.size())), outputs_(ranges_) {}

  LinkEdits run(std::span<const LinkEdits* const> parts) {
    graph_.overflow_journal();
    edited_.notes.grow_to_hold(graph_.size());
    edited_.vertices.resize(graph_.size());
    {
      const std::vector<Vertices> vertices = find_vertices(parts);
      const auto metrics = sort_by_range(parts, &LinkEdits::metrics, vertices, &Vertices::of_metrics);
      const auto notes = sort_by_range(parts, &LinkEdits::notes, vertices, &Vertices::of_notes);
      for_each_range([&](std::size_t range) { edit_near_ends(range, metrics[range], notes[range]); });
    }
    send_halves(true);
    send_halves(false);
    for (const Output& output : outputs_) {
      graph_.count_max_metric_links(output.max_metric_links);
      for (const DirtyPair& pair : output.dirty_pairs) graph_.mark_pair_dirty(pair);
      left_over_.metrics.insert(left_over_.metrics.end(), output.left_over.begin(), output.left_over.end());
    }
    return std::move(left_over_);
  }

 private:
  /// What one range's task has to pass on.
  struct alignas(64) Output {
    std::vector<SentHalf> halves;
    std::vector<DirtyPair> dirty_pairs;
    std::vector<MetricEdit> left_over;
    std::ptrdiff_t max_metric_links = 0;
  };

  template <typename Task>
  void for_each_range(Task task) const {
    tbb::parallel_for(std::size_t{0}, ranges_, task);
  }

  /// The vertex of each edit in one part.
  struct Vertices {
    std::vector<VertexId> of_metrics;
    std::vector<VertexId> of_notes;
    /// The edits of routers that have no vertex.
    LinkEdits unknown;
  };
  static constexpr VertexId kUnknown{UINT32_MAX};

  /// The edits of unknown routers are left over.
  std::vector<Vertices> find_vertices(std::span<const LinkEdits* const> parts) {
    const auto find_each = [this](const auto& edits, std::vector<VertexId>& vertices, auto& unknown) {
      vertices.reserve(edits.size());
      stagger(
          edits, [&](const auto& edit) { graph_.prefetch_key(VertexKey::of(edit.router)); },
          [](const auto& /*time_to_arrive*/) {},
          [&](const auto& edit) {
            vertices.push_back(graph_.find(VertexKey::of(edit.router)).value_or(kUnknown));
            if (vertices.back() == kUnknown) unknown.push_back(edit);
          });
    };
    std::vector<Vertices> found(parts.size());
    // A part's two lists have mostly the same routers, so the second finds them in the cache.
    tbb::parallel_for(std::size_t{0}, parts.size(), [&](std::size_t at) {
      find_each(parts[at]->metrics, found[at].of_metrics, found[at].unknown.metrics);
      find_each(parts[at]->notes, found[at].of_notes, found[at].unknown.notes);
    });
    for (const Vertices& part : found) {
      std::ranges::copy(part.unknown.metrics, std::back_inserter(left_over_.metrics));
      std::ranges::copy(part.unknown.notes, std::back_inserter(left_over_.notes));
    }
    return found;
  }

  /// Sorts one kind of edit by range, and replaces each router by its vertex.
  template <typename Edit>
  RangeLists<Edit> sort_by_range(std::span<const LinkEdits* const> parts, std::vector<Edit> LinkEdits::*list,
                                 std::span<const Vertices> vertices, std::vector<VertexId> Vertices::*of_list) const {
    return {parts.size(), ranges_, [&](std::size_t part, auto visit) {
              const Edit* given = (parts[part]->*list).data();
              for (const VertexId vertex : vertices[part].*of_list) {
                Edit edit = *given++;
                edit.vertex = vertex;
                if (vertex != kUnknown) visit(edit, range_of(vertex));
              }
            }};
  }

  /// Step 1.
  void edit_near_ends(std::size_t range, std::span<const MetricEdit> metrics, std::span<const NoteEdit> notes) {
    if (metrics.empty() && notes.empty()) return;
    Output& output = outputs_[range];
    std::vector<ArcAt> changed;
    changed.reserve(metrics.size() + notes.size());
    edited_.notes.reserve(range, static_cast<std::size_t>(std::ranges::count(notes, true, &NoteEdit::add)));
    stagger(
        notes, [&](const NoteEdit& edit) { prefetch_vertex_state(edit.vertex); },
        [&](const NoteEdit& edit) {
          prefetch_span(graph_.links(edit.vertex));
          edited_.notes.prefetch(edit.vertex, edit.note.link);
        },
        [&](const NoteEdit& edit) {
          edited_.note_editor.store(edit.vertex, edit.note, edit.add);
          graph_.for_each_link(edit.vertex, edit.note.link, [&](ArcId id) { changed.push_back({edit.vertex, id}); });
        });
    stagger(
        metrics, [&](const MetricEdit& edit) { prefetch_vertex_state(edit.vertex); },
        [&](const MetricEdit& edit) {
          if (edit.changes_metric()) prefetch_span(graph_.arcs(edit.vertex));
          if (edit.changes_metric()) graph_.prefetch_link(graph_.arc_at(edit.vertex, edit.change.position));
        },
        [&](const MetricEdit& edit) { edit_metric(edit, output, changed); });
    drop_repeats(range, changed);
    output.halves.reserve(changed.size());
    stagger(
        changed, [&](const ArcAt& arc) { graph_.prefetch_link(arc.id); },
        [&](const ArcAt& arc) { finish_near_end(arc, output); });
  }

  void prefetch_vertex_state(VertexId vertex) const {
    graph_.prefetch_extent(vertex);
    edited_.vertices.prefetch(vertex);
  }

  void edit_metric(const MetricEdit& edit, Output& output, std::vector<ArcAt>& changed) {
    if (!edited_.vertices.has_plain_source(edit.vertex)) {
      output.left_over.emplace_back(edit).router = edited_.area.router_id(edit.vertex);
      return;
    }
    edited_.vertices.set_plain_source(edit.vertex, edit.after);
    if (!edit.changes_metric()) return;
    const ArcId id = graph_.arc_at(edit.vertex, edit.change.position);
    output.max_metric_links += graph_.overwrite_metric(id, edit.change.metric);
    changed.push_back({edit.vertex, id});
  }

  /// A shutdown changes both the note and the metric of its link. A repeat that stays only costs time, so it is enough
  /// to remember which of each router's first links have been seen.
  void drop_repeats(std::size_t range, std::vector<ArcAt>& arcs) const {
    std::array<std::uint64_t, 1U << kRangeBits> seen{};
    std::size_t kept = 0;
    for (const ArcAt arc : arcs) {
      const std::uint32_t position = raw(arc.id) - graph_.extent(arc.from).first;
      const std::uint64_t bit = position < 64 ? std::uint64_t{1} << position : 0;
      std::uint64_t& word = seen[raw(arc.from) - (range << kRangeBits)];
      arcs[kept] = arc;
      kept += (word & bit) == 0 ? 1 : 0;
      word |= bit;
    }
    arcs.resize(kept);
  }

  void finish_near_end(ArcAt changed, Output& output) {
    const LinkNote* note = edited_.note_editor.refresh_arc(changed.from, changed.id);
    const Arc& arc = graph_.arc(changed.id);
    // The end of the batch resolves all the pairs of a deferred vertex.
    if (graph_.is_deferred(changed.from)) return;
    if (!arc.live || arc.to_network || graph_.only_arc(changed.from, arc.to) == nullptr) {
      return output.dirty_pairs.push_back({changed.from, arc.to});
    }
    graph_.overwrite_costs(changed.id, arc.cost.forced(arc.flagged), arc.back.forced(arc.flagged));
    add_half(changed, note, output);
  }

  void add_half(ArcAt near_end, const LinkNote* note, Output& output) const {
    const Arc& arc = graph_.arc(near_end.id);
    const Link& link = graph_.link(near_end.id);
    // The fields are written in place, since copying a struct that has just been built stalls on its stores.
    SentHalf& half = output.halves.emplace_back();
    half.near = near_end.from;
    half.far = arc.to;
    half.local = link.local;
    half.remote = link.remote;
    half.remote_address = note != nullptr ? note->remote_address : 0;
    half.remote_interface = note != nullptr ? note->remote_interface : 0;
    half.metric = link.metric;
    half.type = link.type;
    half.flagged = arc.flagged;
  }

  /// Step 2 or, without `may_answer`, step 3.
  void send_halves(bool may_answer) {
    std::vector<std::span<const SentHalf>> sent;
    for (const Output& output : outputs_) {
      if (!output.halves.empty()) sent.emplace_back(output.halves);
    }
    if (sent.empty()) return;
    const RangeLists<SentHalf> received(sent.size(), ranges_, [&](std::size_t part, auto visit) {
      for (const SentHalf& half : sent[part]) visit(half, range_of(half.far));
    });
    for_each_range([&](std::size_t range) {
      Output& output = outputs_[range];
      output.halves.clear();
      stagger(
          received[range], [&](const SentHalf& half) { graph_.prefetch_extent(half.far); },
          [&](const SentHalf& half) { graph_.prefetch_pair(half.far, half.near); },
          [&](const SentHalf& half) { finish_far_end(half, may_answer, output); });
    });
  }

  void finish_far_end(const SentHalf& half, bool may_answer, Output& output) {
    const Arc* back = graph_.only_arc(half.far, half.near);
    if (back == nullptr || !back->live) return output.dirty_pairs.push_back({half.near, half.far});
    const ArcId id = graph_.id_of(*back);
    const bool shut_down = half.flagged || back->flagged;
    const LinkNote* note = shut_down && back->noted ? edited_.notes.find(half.far, graph_.link(id)) : nullptr;
    if (shut_down && !halves_agree(half, graph_.link(id), note)) {
      return output.dirty_pairs.push_back({half.near, half.far});
    }
    graph_.overwrite_costs(id, back->cost.forced(shut_down), Costs(half.metric, half.metric).forced(shut_down));
    if (may_answer && shut_down && !half.flagged) add_half({half.far, id}, note, output);
  }

  /// A flag raises the other half only if both are the same link, and the notes may say that they are not.
  bool halves_agree(const SentHalf& half, const Link& back, const LinkNote* back_note) const {
    const Protocol protocol = edited_.area.protocol();
    const LinkNote note = half.note();
    return names_other_half(protocol, half.link(), &note, back) &&
           names_other_half(protocol, back, back_note, half.link());
  }

  const EditedArea& edited_;
  Graph& graph_;
  std::size_t ranges_;
  std::vector<Output> outputs_;
  LinkEdits left_over_;
};

}  // namespace

LinkEdits edit_by_ranges(const EditedArea& edited, std::span<const LinkEdits* const> parts) {
  return RangeEditor(edited).run(parts);
}

}  // namespace weir::spf
