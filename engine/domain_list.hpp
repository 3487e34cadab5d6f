// The published list of an engine's domains.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "tlv/ids.hpp"

namespace weir::engine {

struct DomainState;

/// Some consecutive domains: all of them, those of one instance, or a single one.
struct DomainRange {
  DomainId first{InstanceId{0}, Protocol{0}};
  DomainId last{InstanceId{UINT32_MAX}, Protocol{UINT8_MAX}};

  static DomainRange of(DomainId id) { return {id, id}; }
  static DomainRange of(std::optional<InstanceId> instance) {
    return instance ? DomainRange{{*instance, Protocol{0}}, {*instance, Protocol{UINT8_MAX}}} : DomainRange{};
  }
};

/// A sorted list in chunks. A copy shares the chunks, and an edit replaces the one that it touches, so a customer that
/// comes or goes costs little among many thousands. Any number of threads may read a list that is not being edited.
class DomainList {
 public:
  /// The domain must not be in the list.
  void insert(DomainId id, std::shared_ptr<const DomainState> state);
  /// The domain must be in the list.
  void erase(DomainId id);

  /// Null if the domain is not in the list.
  const DomainState* find(DomainId id) const;
  std::vector<DomainId> ids(DomainRange range) const;

 private:
  using Entry = std::pair<DomainId, std::shared_ptr<const DomainState>>;
  using Chunk = std::vector<Entry>;

  /// The first chunk that reaches `id`, or the number of chunks if none does.
  std::size_t chunk_for(DomainId id) const;

  /// No chunk is empty.
  std::vector<std::shared_ptr<const Chunk>> chunks_;
};

}  // namespace weir::engine
