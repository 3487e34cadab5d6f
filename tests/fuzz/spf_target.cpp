// Fuzzes the graph and the analyses with LSAs that have right checksums and arbitrary contents. The incrementally
// repaired routes must still equal those of a fresh calculation.
#include "analysis/drain/check.hpp"
#include "analysis/drain/costed_out.hpp"
#include "analysis/drain/drains.hpp"
#include "analysis/inspect/link_listing.hpp"
#include "analysis/inspect/paths.hpp"
#include "tests/fuzz/inputs.hpp"
#include "tests/fuzz/targets.hpp"
#include "tests/spf/compare.hpp"
#include "tests/spf/listener.hpp"
#include "tests/support/lsa_edits.hpp"
#include "tests/support/random_network.hpp"
#include "tlv/validate.hpp"

namespace weir::fuzz {
namespace {

/// Flags in a chunk's choice, whose two low bits are the area.
constexpr std::uint8_t kEndsBatch = 4, kFlushed = 8;
constexpr std::array kProtocols{Protocol::ospfv2, Protocol::ospfv3, Protocol::ospfv2, Protocol::ospfv3_ipv4};

std::vector<Buffer> spf_seeds() {
  std::vector<Buffer> seeds;
  for (std::uint8_t number = 0; number < 16; ++number) {
    const std::uint8_t choice = number << 4 | number;
    const bool all_features = number >= 4;
    model::RandomNetwork random({.protocol = kProtocols[choice & 3],
                                 .options = {.dialect = Dialect(choice / 4 % 3)},
                                 .routers = 5,
                                 .areas = all_features,
                                 .externals = all_features,
                                 .two_part_metric = all_features,
                                 .hosts = all_features},
                                choice);
    model::Originator originator;
    Buffer& seed = seeds.emplace_back(Buffer{choice});
    for (int batch = 0; batch < 4; ++batch, random.mutate()) {
      const std::vector<model::Flooded> lsas = originator.update(random.network());
      for (const model::Flooded& flooded : lsas)
        add_chunk(seed,
                  raw(flooded.area) | (&flooded == &lsas.back() ? kEndsBatch : 0) |
                      (tlv::Lsa{flooded.lsa}.flushed() ? kFlushed : 0),
                  flooded.lsa);
    }
  }
  return seeds;
}

/// The answers are not checked. The analyses must only not crash, hang or throw.
void run_analyses(spf::Listener& listener, const std::vector<RouterId>& roots) {
  const spf::Domain& domain = listener.domain();
  spf::drains(domain);
  spf::links(domain, Metrics::enforced);
  listener.gaps();
  spf::find_path(domain, {roots[0], Address::ipv4(raw(roots[1]))}, Metrics::enforced);
  std::vector<spf::LinkChange> link_changes;
  for (const auto& area : domain.areas()) {
    const auto router = area->find_router(roots[1]);
    for (const spf::Cable& cable : router ? cables_of(*area, *router) : std::vector<spf::Cable>())
      link_changes.push_back({cable, LinkAction(link_changes.size() % 3), 7});
  }
  spf::WhatIf trial = listener.what_if();
  trial.set_roots(roots, Metrics::enforced);
  trial.run({.links = link_changes});
  spf::costed_out(domain, {});
  spf::Equipment equipment;
  if (domain.has_router(roots[0])) equipment.routers = {roots[0]};
  for (const spf::LinkChange& link : link_changes) equipment.links.push_back(link.cable);
  spf::Sandbox sandbox(domain);
  check(sandbox, equipment, Metrics::advertised, false);
}

/// The first byte picks the protocol, the dialect, and whether the methods for large graphs are forced.
void run_spf(Bytes input) {
  if (input.empty()) return;
  const Protocol protocol = kProtocols[input[0] & 3];
  model::Network network;
  network.protocol = protocol;
  network.options.dialect = Dialect(input[0] / 4 % 3);
  const spf::Thresholds as_if_large{
      .min_journal_limit = 0, .max_small_run_arcs = 0, .max_repair_steps = 2, .horizon = 1 + (input[0] >> 4 & 7U)};
  spf::Listener listener(network, input[0] >= 128 ? as_if_large : spf::Thresholds{});
  const std::vector roots{RouterId{1}, RouterId{2}};
  for (const RouterId root : roots) listener.table(root, Metrics::enforced);
  std::vector<model::Flooded> batch;
  std::uint32_t sequence = 0;
  for (auto& [choice, lsa] : chunks_of(slice(input, 1, 16384))) {
    if (lsa.size() < tlv::Lsa::kHeaderSize) continue;
    write16(lsa, 0, (choice & kFlushed) != 0 ? tlv::kMaxAge : 0);
    lsa = test::with_sequence(std::move(lsa), ++sequence);
    if (tlv::validate(protocol, {lsa}) == tlv::LsaFault::none) batch.push_back({AreaId{choice & 3U}, {}, lsa});
    if ((choice & kEndsBatch) != 0) listener.hear(std::exchange(batch, {}));
  }
  listener.hear(batch);
  if (listener.domain().has_router(roots[0])) run_analyses(listener, roots);
  const auto fresh = listener.fresh_domain();
  for (const RouterId root : roots) {
    spf::RoutingTable table(*fresh, root, Metrics::enforced);
    table.update();
    const std::string difference = spf::differences(listener.table(root, Metrics::enforced).routes(), table.routes());
    if (!difference.empty())
      throw std::logic_error("the repaired routes of " + to_string(root) + " differ: " + difference);
  }
}

}  // namespace

Target spf_target() { return {"spf", run_spf, spf_seeds}; }

}  // namespace weir::fuzz
