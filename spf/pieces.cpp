#include "spf/pieces.hpp"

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
  explicit Pieces(const Graph& graph) : graph_(graph) {}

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
      if (!arc.live) continue;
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
  std::unordered_map<VertexId, std::size_t> owners_;
  std::vector<std::size_t> leaders_;
  std::vector<Piece> pieces_;
};

}  // namespace

CutOff find_cut_off(const Graph& graph, std::span<const std::pair<VertexId, VertexId>> pulled,
                    const std::function<bool(VertexId)>& together) {
  CutOff cut_off{.at_links = std::vector<std::vector<std::size_t>>(pulled.size())};
  if (std::ranges::all_of(pulled, [&](const auto& ends) { return together(ends.first) && together(ends.second); }))
    return cut_off;
  Pieces pieces(graph);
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
    std::size_t near = leader_in(largest, pieces.seed(one));
    std::size_t far = leader_in(largest, pieces.seed(other));
    if (pieces.members(near).size() < pieces.members(far).size()) std::swap(near, far);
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
  return cut_off;
}

}  // namespace weir::spf
