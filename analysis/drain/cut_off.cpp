#include "analysis/drain/cut_off.hpp"

#include <deque>
#include <numeric>

namespace weir::spf {
namespace {

std::size_t leader_in(std::vector<std::size_t>& leaders, std::size_t item) {
  while (leaders[item] != item) item = leaders[item] = leaders[leaders[item]];
  return item;
}

/// A search grows from each end, and searches that meet become one.
class Pieces {
 public:
  Pieces(const Graph& graph, const Removal* removal) : graph_(graph), removal_(removal) {}

  bool joins(VertexId from, const Arc& arc) const {
    return removal_ != nullptr ? removal_->keeps(from, arc) : arc.live;
  }

  std::size_t seed(VertexId vertex) {
    const auto [entry, fresh] = owners_.try_emplace(vertex, pieces_.size());
    if (fresh) {
      leaders_.push_back(pieces_.size());
      pieces_.push_back({{vertex}, {vertex}});
    }
    return leader_in(leaders_, entry->second);
  }

  std::size_t unite(std::size_t one, std::size_t other) {
    one = leader_in(leaders_, one);
    other = leader_in(leaders_, other);
    if (one == other) return one;
    if (members(one).size() < members(other).size()) std::swap(one, other);
    leaders_[other] = one;
    const Piece gone = std::exchange(pieces_[other], {});
    pieces_[one].members.insert(pieces_[one].members.end(), gone.members.begin(), gone.members.end());
    pieces_[one].open.insert(pieces_[one].open.end(), gone.open.begin(), gone.open.end());
    return one;
  }

  /// Until all are whole but one, which is larger than they are.
  void grow() {
    for (std::size_t limit = 2;; limit *= 2) {
      std::size_t growing = 0;
      std::size_t largest_whole = 0;
      std::size_t largest_growing = 0;
      for (const Piece& piece : pieces_) {
        growing += piece.open.empty() ? 0 : 1;
        std::size_t& largest = piece.open.empty() ? largest_whole : largest_growing;
        largest = std::max(largest, piece.members.size());
      }
      if (growing == 0 || (growing == 1 && largest_growing > largest_whole)) return;
      for (std::size_t piece = 0; piece < pieces_.size(); ++piece) {
        while (!pieces_[piece].open.empty() && members(piece).size() < limit) step(piece);
      }
    }
  }

  /// The larger does, and of two of one size the one with the lowest ID, as in find_stranded().
  bool outranks(std::size_t one, std::size_t other) const {
    if (members(one).size() != members(other).size()) return members(one).size() > members(other).size();
    const auto id_of = [&](VertexId vertex) { return std::pair(graph_.key(vertex).network, graph_.key(vertex).id); };
    return id_of(std::ranges::min(members(one), {}, id_of)) < id_of(std::ranges::min(members(other), {}, id_of));
  }

  std::size_t count() const { return pieces_.size(); }
  const std::vector<VertexId>& members(std::size_t piece) const { return pieces_[piece].members; }

 private:
  struct Piece {
    std::vector<VertexId> members;
    std::deque<VertexId> open;
  };

  void step(std::size_t piece) {
    const VertexId vertex = pieces_[piece].open.front();
    pieces_[piece].open.pop_front();
    for (const Arc& arc : graph_.arcs(vertex)) {
      if (!joins(vertex, arc) || !graph_.transits(vertex) || !graph_.transits(arc.to)) continue;
      const auto [entry, fresh] = owners_.try_emplace(arc.to, piece);
      if (!fresh) {
        piece = unite(piece, entry->second);
        continue;
      }
      pieces_[piece].members.push_back(arc.to);
      pieces_[piece].open.push_back(arc.to);
    }
  }

  const Graph& graph_;
  const Removal* removal_;
  std::unordered_map<VertexId, std::size_t> owners_;
  std::vector<std::size_t> leaders_;
  std::vector<Piece> pieces_;
};

/// A router that forbids transit is cut off once all its neighbours are. It goes with the first of them.
void add_routers_without_transit(const Graph& graph, const Pieces& pieces,
                                 std::span<const std::pair<VertexId, VertexId>> pulled, CutOff& cut_off) {
  std::unordered_map<VertexId, std::size_t> piece_of;
  std::set<VertexId> fringe;
  for (std::size_t piece = 0; piece < cut_off.pieces.size(); ++piece) {
    for (const VertexId member : cut_off.pieces[piece]) {
      piece_of.emplace(member, piece);
      for (const Arc& arc : graph.arcs(member)) {
        if (pieces.joins(member, arc) && !graph.transits(arc.to)) fringe.insert(arc.to);
      }
    }
  }
  for (const auto& [one, other] : pulled) fringe.insert({one, other});
  for (const VertexId router : fringe) {
    if (graph.transits(router)) continue;
    std::optional<std::size_t> piece;
    bool attached = false;
    for (const Arc& arc : graph.arcs(router)) {
      if (!pieces.joins(router, arc) || !graph.transits(arc.to)) continue;
      const auto found = piece_of.find(arc.to);
      attached |= found == piece_of.end();
      if (!piece && found != piece_of.end()) piece = found->second;
    }
    if (attached) continue;
    if (!piece) cut_off.pieces.emplace_back();
    const std::size_t number = piece.value_or(cut_off.pieces.size() - 1);
    cut_off.pieces[number].push_back(router);
    for (std::size_t at = 0; at < pulled.size(); ++at) {
      const bool at_this_link = pulled[at].first == router || pulled[at].second == router;
      if (at_this_link && std::ranges::count(cut_off.at_links[at], number) == 0) cut_off.at_links[at].push_back(number);
    }
  }
}

}  // namespace

CutOff find_cut_off(const Graph& graph, std::span<const std::pair<VertexId, VertexId>> pulled,
                    const std::function<bool(VertexId)>& together, const Removal* removal) {
  CutOff cut_off{.at_links = std::vector<std::vector<std::size_t>>(pulled.size())};
  if (std::ranges::all_of(pulled, [&](const auto& ends) { return together(ends.first) && together(ends.second); }))
    return cut_off;
  Pieces pieces(graph, removal);
  std::optional<std::size_t> known;
  for (const auto& [one, other] : pulled) {
    for (const VertexId end : {one, other}) {
      const std::size_t piece = pieces.seed(end);
      if (together(end)) known = pieces.unite(piece, known.value_or(piece));
    }
  }
  pieces.grow();

  // The area may have been in parts before, and each of those has a largest piece of its own.
  std::vector<std::size_t> largest(pieces.count());
  std::iota(largest.begin(), largest.end(), 0);
  for (const auto& [one, other] : pulled) {
    if (!graph.transits(one) || !graph.transits(other)) continue;
    std::size_t near = leader_in(largest, pieces.seed(one));
    std::size_t far = leader_in(largest, pieces.seed(other));
    if (near != far && pieces.outranks(far, near)) std::swap(near, far);
    largest[far] = near;
  }
  std::unordered_map<std::size_t, std::size_t> numbers;
  for (std::size_t at = 0; at < pulled.size(); ++at) {
    const std::array sides{pieces.seed(pulled[at].first), pieces.seed(pulled[at].second)};
    for (std::size_t side = 0; side < (sides[0] == sides[1] ? 1 : 2); ++side) {
      if (leader_in(largest, sides[side]) == sides[side]) continue;
      const auto [number, fresh] = numbers.try_emplace(sides[side], cut_off.pieces.size());
      if (fresh) cut_off.pieces.push_back(pieces.members(sides[side]));
      cut_off.at_links[at].push_back(number->second);
    }
  }
  if (graph.no_transit_count() != 0) add_routers_without_transit(graph, pieces, pulled, cut_off);
  return cut_off;
}

}  // namespace weir::spf
