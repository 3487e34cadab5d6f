#include "engine/domain_list.hpp"

#include <algorithm>

namespace weir::engine {
namespace {

constexpr std::size_t kLargestChunk = 256;

auto first_from(auto& chunk, DomainId id) {
  return std::partition_point(chunk.begin(), chunk.end(), [&](const auto& entry) { return entry.first < id; });
}

}  // namespace

std::size_t DomainList::chunk_for(DomainId id) const {
  const auto ends_before = [&](const auto& chunk) { return chunk->back().first < id; };
  return static_cast<std::size_t>(std::partition_point(chunks_.begin(), chunks_.end(), ends_before) - chunks_.begin());
}

void DomainList::insert(DomainId id, std::shared_ptr<const DomainState> state) {
  if (chunks_.empty()) return chunks_.push_back(std::make_shared<const Chunk>(1, Entry(id, std::move(state))));
  const std::size_t at = std::min(chunk_for(id), chunks_.size() - 1);
  Chunk chunk = *chunks_[at];
  chunk.emplace(first_from(chunk, id), id, std::move(state));
  if (chunk.size() > kLargestChunk) {
    const auto middle = chunk.begin() + kLargestChunk / 2;
    chunks_.insert(chunks_.begin() + static_cast<std::ptrdiff_t>(at) + 1,
                   std::make_shared<const Chunk>(middle, chunk.end()));
    chunk.erase(middle, chunk.end());
  }
  chunks_[at] = std::make_shared<const Chunk>(std::move(chunk));
}

void DomainList::erase(DomainId id) {
  const std::size_t at = chunk_for(id);
  Chunk chunk = *chunks_[at];
  chunk.erase(first_from(chunk, id));
  if (chunk.empty()) {
    chunks_.erase(chunks_.begin() + static_cast<std::ptrdiff_t>(at));
  } else {
    chunks_[at] = std::make_shared<const Chunk>(std::move(chunk));
  }
}

const DomainState* DomainList::find(DomainId id) const {
  const std::size_t at = chunk_for(id);
  if (at == chunks_.size()) return nullptr;
  const Entry& entry = *first_from(*chunks_[at], id);
  return entry.first == id ? entry.second.get() : nullptr;
}

std::vector<DomainId> DomainList::ids(DomainRange range) const {
  std::vector<DomainId> found;
  for (std::size_t at = chunk_for(range.first); at < chunks_.size(); ++at) {
    for (auto entry = first_from(*chunks_[at], range.first); entry != chunks_[at]->end(); ++entry) {
      if (range.last < entry->first) return found;
      found.push_back(entry->first);
    }
  }
  return found;
}

}  // namespace weir::engine
