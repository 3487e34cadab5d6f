#include "spf/graph/vertex_table.hpp"

#include <algorithm>

namespace weir::spf {
namespace {

/// Orders the Network-LSAs of one network. An OSPFv2 router may take over an address before the old holder's
/// Network-LSA is flushed, so the LSA that will expire last is the one to trust.
auto freshness(const lsdb::Record* record) { return std::pair(record->expiry(), record->lsa().advertising_router()); }

}  // namespace

RouterId VertexTable::designated_router(VertexId network) const {
  const lsdb::Record* source = states_[network].source;
  if (states_[network].has_further_sources) {
    source = std::ranges::max(source, std::ranges::max(further_sources_.at(network), {}, freshness), {}, freshness);
  }
  return source->lsa().advertising_router();
}

void VertexTable::replace_among_several(VertexId vertex, const lsdb::Change& change) {
  VertexState& entry = states_[vertex];
  auto& all = further_sources_[vertex];
  all.push_back(entry.source);
  all.push_back(change.after);
  std::erase_if(all, [&](const lsdb::Record* record) { return record == nullptr || record == change.before; });
  entry.source = all.back();
  all.pop_back();
  entry.has_further_sources = !all.empty();
  if (all.empty()) further_sources_.erase(vertex);
}

VertexTable::Sources VertexTable::choose_among_several(VertexId vertex, bool network, const Describer& describer) {
  std::vector<const lsdb::Record*>& chosen = chosen_sources_;
  chosen.clear();
  for_each_source(vertex, [&](const lsdb::Record& source) { chosen.push_back(&source); });
  // RFC 8362 §6.2: where there are legacy LSAs, they alone give the topology.
  const auto extended = [&](const lsdb::Record* record) { return describer.extended(record->lsa()); };
  if (!std::all_of(chosen.begin(), chosen.end(), extended)) std::erase_if(chosen, extended);
  if (network) chosen = {std::ranges::max(chosen, {}, freshness)};
  // RFC 5340 §4.8.1: the LSA with the lowest ID gives the router's bits and options, so it goes first.
  std::ranges::sort(chosen, {}, [](const lsdb::Record* record) { return record->lsa().id(); });
  return chosen;
}

}  // namespace weir::spf
