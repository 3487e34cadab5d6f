// Copies of an engine's LSAs, from which private copies of its domains can be built without holding the engine up.
#pragma once

#include "engine/engine_view.hpp"

namespace weir {

class LsaCopies {
 public:
  LsaCopies(const EngineView& engine, const std::set<DomainId>& domains);

  /// Returns the domain's LSAs as one batch of additions. A spf::Domain keeps pointers to the records that it is given,
  /// so it must not outlive this object.
  std::span<const lsdb::Change> of(DomainId domain) const { return batches_.at(domain); }

 private:
  std::vector<lsdb::Record::Ptr> records_;
  std::map<DomainId, std::vector<lsdb::Change>> batches_;
};

}  // namespace weir
