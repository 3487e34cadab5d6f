#include "engine/lsa_copies.hpp"

namespace weir {

LsaCopies::LsaCopies(const EngineView& engine, const std::set<DomainId>& domains) {
  for (const DomainId domain : domains) batches_.try_emplace(domain);
  const Timestamp now = engine.clock();
  engine.for_each_lsa([&](const StoredLsa& stored) {
    const auto batch = batches_.find(stored.key.domain());
    if (batch == batches_.end()) return;
    // The arrival time is set back so that the copy has the same age as the original.
    records_.push_back(
        lsdb::Record::make(stored.key, now - std::chrono::seconds(stored.age - stored.lsa.age()), stored.lsa));
    batch->second.push_back({nullptr, records_.back().get(), batch->first});
  });
}

}  // namespace weir
