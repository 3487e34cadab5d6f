// The packets that shut a great many links down at once.
#pragma once

#include "bench/workload.hpp"

namespace weir::bench {

/// Shuts down as many links as there are routers. Each shutdown sends an Extended Link LSA and its initiator's new
/// Router-LSA.
struct Storm {
  Storm(const Workload& workload, bool remote_ends_follow) {
    const auto flood = workload.flood_into(frames);
    const auto links = flood->random_links(std::min<std::size_t>(workload.routers(), workload.links()));
    size = links.size();
    flood->shut_down(links);
    if (remote_ends_follow) flood->follow(links, 0);
    lsas = flood->lsas_sent();
    graph_after = workload.peer_graph_after(flood->wiring());
  }

  Frames frames;
  std::size_t size = 0;
  std::uint64_t lsas = 0;
  PeerGraph graph_after;
};

}  // namespace weir::bench
