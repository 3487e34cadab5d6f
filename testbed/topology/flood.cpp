#include "testbed/topology/flood.hpp"

#include <algorithm>
#include <stdexcept>

#include "base/memory.hpp"
#include "base/stagger.hpp"

namespace weir::testbed {
namespace {

constexpr std::chrono::seconds kStep{10};
/// A router with more links than this is a hub. A new Router-LSA from a hub for each shut link would swamp the flood.
constexpr std::size_t kHubDegree = 64;

}  // namespace

Flood::Flood(Network network, std::uint64_t seed, Sink sink)
    : state_(std::make_unique<State>(std::move(network))),
      router_lsa_counts_(state_->network.nodes.size()),
      random_(~seed),
      framer_({.protocol = state_->network.protocol, .router = nth_router_id(0), .area = state_->network.area},
              [state = state_.get(), sink = std::move(sink)](Bytes frame) {
                sink({.bytes = frame, .time = state->time});
              }) {}

bool Flood::at_hub(EndId end) const { return network().node(end).degree > kHubDegree; }

Bytes Flood::write_router_lsa(NodeId router) {
  const std::uint32_t sequence = tlv::kInitialSequence + router_lsa_counts_[raw(router)]++;
  return state_->originator.write({LsaRef::Kind::router, raw(router)}, sequence);
}

Bytes Flood::write_extended_link_lsa(EndId end, bool shutdown) {
  state_->wiring[end].shutdown_requested = shutdown;
  if (!shutdown) set_raised(end, false);
  InstanceCount written{end};
  if (const InstanceCount* earlier =
          extended_link_counts_.find(written.hash(), [&](const InstanceCount& entry) { return entry.end == end; })) {
    written = *earlier;
    extended_link_counts_.erase(earlier);
  }
  const std::uint32_t sequence = tlv::kInitialSequence + written.count++;
  extended_link_counts_.insert(written);
  return state_->originator.write({LsaRef::Kind::flag, raw(end)}, sequence);
}

Buffer Flood::next_router_lsa(NodeId router) {
  const Bytes lsa = write_router_lsa(router);
  return {lsa.begin(), lsa.end()};
}

Buffer Flood::next_extended_link_lsa(EndId end, bool shutdown) {
  const Bytes lsa = write_extended_link_lsa(end, shutdown);
  return {lsa.begin(), lsa.end()};
}

/// Calls visit() with each index into `routers`, having prefetched what that router's Router-LSA reads. A Network
/// stores its links in the order of their creation, so in a large one every link of a router is a cache miss.
template <typename Visit>
void Flood::visit_prefetched(std::span<const NodeId> routers, Visit visit) const {
  // A hub can appear once for each of its links, so prefetching all of them each time would be quadratic.
  constexpr std::size_t kMostPrefetched = 16;
  const auto first_ends = [&](std::size_t at) {
    const std::span<const EndId> ends = wiring().ends_of(routers[at]);
    return ends.first(std::min(ends.size(), kMostPrefetched));
  };
  stagger_indices(
      routers.size(),
      [&](std::size_t at) {
        wiring().prefetch(routers[at]);
        prefetch_line(&router_lsa_counts_[raw(routers[at])]);
      },
      [&](std::size_t at) { prefetch_span(first_ends(at)); },
      [&](std::size_t at) {
        for (const EndId end : first_ends(at)) wiring().prefetch(end);
      },
      [&](std::size_t at) {
        for (const EndId end : first_ends(at)) prefetch_line(&network().node(far_end(end)));
      },
      visit);
}

void Flood::send(Bytes lsa) {
  framer_.add(lsa);
  ++lsas_sent_;
}

void Flood::send_router_lsas(std::span<const NodeId> routers) {
  visit_prefetched(routers, [&](std::size_t at) { send(write_router_lsa(routers[at])); });
}

void Flood::end_step() {
  framer_.flush();
  state_->time += kStep;
}

void Flood::come_up() {
  std::vector<NodeId> routers(network().nodes.size());
  for (std::uint32_t number = 0; number < routers.size(); ++number) routers[number] = NodeId{number};
  std::shuffle(routers.begin(), routers.end(), random_);
  send_router_lsas(routers);
  if (network().version() == Version::v3) {
    for (const NodeId router : routers)
      send(state_->originator.write({LsaRef::Kind::prefixes, raw(router)}, tlv::kInitialSequence));
  }
  end_step();
}

void Flood::assume_up() {
  std::ranges::fill(router_lsa_counts_, 1);
  end_step();
}

std::vector<EndId> Flood::random_links(std::size_t count) {
  if (count == 0) return {};
  const std::size_t links = network().links.size();
  if (count > links) {
    throw std::invalid_argument("cannot shut down " + std::to_string(count) + " links: the network has " +
                                std::to_string(links));
  }
  // List each link by its end at the lower router. The test has no branch, so that its cache misses can overlap. It
  // needs one spare element for that.
  std::vector<EndId> ends(links + 1);
  std::size_t listed = 0;
  for (std::uint32_t router = 0; router < network().nodes.size(); ++router) {
    for (const EndId end : wiring().ends_of(NodeId{router})) {
      ends[listed] = end;
      listed += router < raw(wiring().far_node(end)) ? 1 : 0;
    }
  }
  for (std::size_t at = 0; at < count; ++at) {
    std::swap(ends[at], ends[std::uniform_int_distribution<std::size_t>(at, listed - 1)(random_)]);
    const EndId other = far_end(ends[at]);
    if (at_hub(ends[at]) == at_hub(other) ? random_() % 2 == 0 : at_hub(ends[at])) ends[at] = other;
  }
  return {ends.begin(), ends.begin() + static_cast<std::ptrdiff_t>(count)};
}

std::vector<EndId> Flood::spoke_links_of(NodeId hub) const {
  std::vector<EndId> ends;
  for (const EndId end : wiring().ends_of(hub)) {
    if (!at_hub(far_end(end))) ends.push_back(end);
  }
  return ends;
}

void Flood::flag(std::span<const EndId> initiators, bool shutdown) {
  std::vector<NodeId> routers;
  routers.reserve(initiators.size());
  for (const EndId end : initiators) routers.push_back(network()[end].node);
  visit_prefetched(routers, [&](std::size_t at) {
    send(write_extended_link_lsa(initiators[at], shutdown));
    if (at + 1 == routers.size() || routers[at + 1] != routers[at]) send(write_router_lsa(routers[at]));
  });
  end_step();
}

void Flood::follow(std::span<const EndId> initiators, double legacy_share) {
  enum class Role : std::uint8_t { undecided, legacy, follows };
  std::vector<Role> roles(network().nodes.size());
  std::vector<NodeId> followers;
  for (const EndId end : initiators) {
    const NodeId remote = wiring().far_node(end);
    Role& role = roles[raw(remote)];
    if (role == Role::undecided) {
      role = std::bernoulli_distribution(legacy_share)(random_) ? Role::legacy : Role::follows;
      if (role == Role::follows) followers.push_back(remote);
    }
    if (role == Role::follows) set_raised(far_end(end), true);
  }
  send_router_lsas(followers);
  end_step();
}

}  // namespace weir::testbed
