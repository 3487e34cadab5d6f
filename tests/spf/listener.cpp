#include "tests/spf/listener.hpp"

#include <stdexcept>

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
  // The batch is edited in two parts, as it is when editing keeps pace with ingest.
  const auto changes = feed_.take(taken);
  domain_.edit(changes.first(changes.size() / 2));
  domain_.apply(changes.subspan(changes.size() / 2));
  for (auto& [viewpoint, table] : tables_) table.update();
}

RoutingTable& Listener::table(RouterId root, Metrics view) {
  const auto [at, is_new] = tables_.try_emplace({root, view}, domain_, root, view);
  if (is_new) at->second.update();
  return at->second;
}

WhatIf Listener::what_if() {
  std::vector<RoutingTable*> tables;
  for (auto& [viewpoint, table] : tables_) tables.push_back(&table);
  return {domain_, std::move(tables)};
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
