// Copies of an engine's LSAs, from which domains can be built without holding the engine up.
#pragma once

#include "engine/engine.hpp"

namespace weir {

class LsaCopies {
 public:
  LsaCopies(const Engine& engine, const std::set<DomainId>& domains);

  /// As one batch of new LSAs. A domain that takes them must not outlast this.
  std::span<const lsdb::Change> of(DomainId domain) const { return batches_.at(domain); }

 private:
  std::vector<lsdb::Record::Ptr> records_;
  std::map<DomainId, std::vector<lsdb::Change>> batches_;
};

}  // namespace weir
