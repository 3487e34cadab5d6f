#include "tests/spf/listener.hpp"

#include <stdexcept>

#include "spf/routes/table_group.hpp"
#include "tlv/validate.hpp"

namespace weir::spf {

void Listener::hear(std::span<const model::Flooded> lsas, Timestamp taken) {
  for (const auto& [area, sender, bytes] : lsas) {
    const tlv::Lsa lsa{bytes};
    if (tlv::validate(protocol_, lsa) != tlv::LsaFault::none ||
        lsdb::Access(session_).install({{.protocol = protocol_}, area, sender}, lsa) != lsdb::Outcome::installed) {
      throw std::logic_error("the store refused an LSA of " + to_string(lsa.advertising_router()));
    }
  }
  // The batch is edited in parts, as it is when editing keeps pace with ingest. Two batches in three are digested, as a
  // storm is. An LSA that ages out may have changed in the same batch, so the ageing is a generation of its own.
  const auto changes = feed_.take(taken);
  const auto aged = std::find_if(changes.rbegin(), changes.rend(), [](const auto& change) { return change.after; });
  const auto middle = changes.begin() + (aged.base() - changes.begin()) / 2;
  std::array sets{ChangeSet({changes.begin(), middle}, 1), ChangeSet({middle, aged.base()}, 1),
                  ChangeSet({aged.base(), changes.end()}, 2)};
  if (domain_.batch_count() % 3 != 0) {
    for (ChangeSet& set : sets) set.digest({protocol_, options_});
  }
  domain_.edit_sets(sets);
  domain_.end_batch();
  update_tables(domain_, all_tables(), true);
}

RoutingTable& Listener::table(RouterId root, Metrics view) {
  const auto [at, is_new] = tables_.try_emplace({root, view}, domain_, root, view);
  if (is_new) update_tables(domain_, std::array{&at->second}, true);
  return at->second;
}

WhatIf Listener::what_if() { return {domain_, all_tables()}; }

std::vector<RoutingTable*> Listener::all_tables() {
  std::vector<RoutingTable*> tables;
  for (auto& [viewpoint, table] : tables_) tables.push_back(&table);
  return tables;
}

std::unique_ptr<Domain> Listener::fresh_domain() {
  std::vector<lsdb::Change> changes;
  lsdb::Access(session_).for_each([&](const lsdb::Record& record) {
    if (!record.lsa().flushed()) changes.push_back({nullptr, &record});
  });
  // The store's own order differs from run to run.
  std::ranges::sort(changes, {}, [](const lsdb::Change& change) { return change.after->key(); });
  auto domain = std::make_unique<Domain>(protocol_, options_, Thresholds{0, 0});
  domain->apply(changes);
  return domain;
}

}  // namespace weir::spf
