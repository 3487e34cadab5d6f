#include "testbed/emulation/gateway.hpp"

#include <fmt/format.h>

#include "base/input_error.hpp"
#include "spf/graph/describe.hpp"

namespace weir::testbed {

using speaker::NeighborState;
using speaker::NeighborStatus;

EndId Gateway::attach(Scenario& scenario, RouterId id, const speaker::InterfaceConfig& port) {
  Network& network = scenario.network;
  if (port.domain.protocol != network.protocol) {
    throw InputError(fmt::format("the network is {}, and the port's address is for {}", to_string(network.protocol),
                                 to_string(port.domain.protocol)));
  }
  if (network.reuses_ids && network.customers.size() > 1) {
    throw InputError("a port carries one OSPF instance, so its customers cannot reuse router IDs");
  }
  if (std::ranges::count(network.nodes, id, &Network::Node::id) != 0) {
    throw InputError(fmt::format("--router-id: {} is an emulated router's ID too", to_string(id)));
  }
  // With one link to each customer, no path between two of a customer's routers can lead through the gateway.
  std::vector<bool> worked_on(network.nodes.size());
  for (const Step& step : scenario.steps) {
    for (const NodeId router : step.target.routers) worked_on[raw(router)] = true;
  }
  std::vector<NodeId> anchors;
  for (std::uint32_t customer = 0; customer < network.customers.size(); ++customer) {
    const std::uint32_t first = network.customers[customer].first_node;
    const std::uint32_t last = network.end_of(customer).first_node;
    std::uint32_t node = first;
    while (node < last && (worked_on[node] || !network.is_router(NodeId{node}) || network.nodes[node].degree == 0))
      ++node;
    anchors.push_back(NodeId{node < last ? node : first});
  }
  return network.add_gateway(id, port, anchors);
}

Emulator::Listener Gateway::sink_to_port(LivePort& port, EndId end) {
  return [&port, end](const Flooded& flooded) {
    if (flooded.link.value_or(end) == end) port.send(flooded.lsa);
  };
}

Gateway::Gateway(ScenarioRun& scenario_run, LivePort& port, EndId end, Millis timeout)
    : scenario_run_(scenario_run),
      emulator_(scenario_run.emulator()),
      port_(port),
      end_(end),
      id_(emulator_.wiring().network().node(end).id),
      check_(timeout),
      outcome_{.lsas = emulator_.lsas_originated()} {}

Gateway::Messages Gateway::poll() {
  Messages messages;
  port_.flush();
  // The speaker knows a neighbour before any LSA arrives from it. So the list of neighbours is read again, once, if an
  // LSA comes from a router that is not emulated.
  bool listed = false;
  port_.take_changes([&](const lsdb::Key& key, tlv::Lsa lsa) {
    if (!emulator_.wiring().find_router(0, key.router) && !std::exchange(listed, true))
      neighbors_ = port_.status().neighbors;
    take_change(key, lsa, messages);
  });
  port_.flush();
  const LivePort::Status status = port_.status();
  has_left_ = status.has_left;
  follow_events(messages);
  follow_neighbor(status, messages);
  if (withdrawn_) return messages;
  if (const auto time = neighbor_ && unacknowledged_ == 0 ? scenario_run_.note_acknowledged() : std::nullopt) {
    messages.lines.push_back(
        fmt::format("its flood was acknowledged after {:.3f} s", std::chrono::duration<double>(*time).count()));
  }
  checking_ = checking_ || (synchronised() && scenario_run_.finished() && idle());
  if (checking_) check_conformance(messages);
  return messages;
}

void Gateway::take_change(const lsdb::Key& key, tlv::Lsa lsa, Messages& messages) {
  const spf::Role role = spf::Describer(key.protocol, {}).role(lsa);
  const std::optional<NodeId> router = emulator_.wiring().find_router(0, key.router);
  if (router && role != spf::Role::link_address) {
    if (!emulator_.receive_self_originated(*router, lsa) || withdrawn_) return;
    // LSAs left over from an earlier run are replaced within a round or two. A longer conflict means a duplicate ID.
    constexpr Millis kLongestConflict{30'000};
    if (!first_conflict_) first_conflict_ = emulator_.now();
    if (emulator_.now() < *first_conflict_ + kLongestConflict || std::exchange(warned_of_conflict_, true)) return;
    return messages.warnings.push_back(
        fmt::format("newer LSAs keep arriving in the name of {}, so another router has that ID: see --first-id",
                    to_string(key.router)));
  }
  const auto sender = std::ranges::find(neighbors_, key.router, &NeighborStatus::router);
  const Address source = sender != neighbors_.end() ? sender->address : port_.interface().address;
  if (!withdrawn_) scenario_run_.add_foreign_lsa(lsa.bytes, key.scope() == tlv::Scope::link ? source : Address{});
  const bool about_links =
      role == spf::Role::vertex || role == spf::Role::extended_link || role == spf::Role::link_information;
  if (!about_links || (sender == neighbors_.end() && !held_.contains(key))) return;
  held_[key] = {{lsa.bytes.begin(), lsa.bytes.end()}, neighbor_ && emulator_.receive(end_, lsa)};
}

void Gateway::follow_events(Messages& messages) {
  auto [events, warnings, notices] = port_.speaker().take_news();
  messages.warnings.insert(messages.warnings.end(), warnings.begin(), warnings.end());
  messages.lines.insert(messages.lines.end(), notices.begin(), notices.end());
  for (const speaker::NeighborEvent& event : events) {
    const NeighborStatus& neighbor = event.neighbor;
    if (neighbor.state == NeighborState::ex_start && !exchange_started_) exchange_started_ = neighbor.since;
    if (neighbor.state == NeighborState::full || event.before == NeighborState::full) {
      messages.lines.push_back(
          fmt::format("neighbour {} is {}: {}", to_string(neighbor.router), to_string(neighbor.state), event.cause));
    }
    if (event.before == NeighborState::full && !withdrawn_) ++outcome_.adjacencies_lost;
  }
}

void Gateway::follow_neighbor(const LivePort::Status& status, Messages& messages) {
  neighbors_ = status.neighbors;
  unacknowledged_ = 0;
  const NeighborStatus* chosen = nullptr;
  for (const NeighborStatus& neighbor : neighbors_) {
    if (!withdrawn_ && emulator_.wiring().find_router(0, neighbor.router)) {
      throw InputError(fmt::format("the neighbour has the ID {}, and so has an emulated router: see --first-id",
                                   to_string(neighbor.router)));
    }
    unacknowledged_ += neighbor.retransmissions;
    if (chosen == nullptr && neighbor.state == NeighborState::full && (!neighbor.on_broadcast || neighbor.designated))
      chosen = &neighbor;
  }
  std::optional<FarName> name;
  if (chosen != nullptr) {
    name = {chosen->on_broadcast ? tlv::LinkType::transit : tlv::LinkType::point_to_point, chosen->router,
            chosen->domain.protocol == Protocol::ospfv2 ? chosen->address.words[0] : chosen->interface_id};
  }
  if (std::exchange(neighbor_, name) != name) {
    emulator_.set_neighbor(end_, name);
    for (auto& [key, held] : held_) held.flags_port = emulator_.receive(end_, {held.lsa});
  }
  if (chosen == nullptr || synchronised()) return;
  // The neighbour may still be loading when our side is Full. The only sign that it has finished is that its requests
  // stop.
  constexpr std::chrono::seconds kSilence{2};
  const Timestamp end = std::max(chosen->since, chosen->last_request);
  if (status.now < end + kSilence) return;
  outcome_.neighbor = chosen->router;
  outcome_.time_to_synchronise = std::chrono::ceil<Millis>(end - exchange_started_.value_or(end));
  messages.lines.push_back(fmt::format("{} took {:.3f} s to synchronise", to_string(chosen->router),
                                       std::chrono::duration<double>(*outcome_.time_to_synchronise).count()));
  scenario_run_.start_steps();
}

std::optional<Metric> Gateway::neighbors_metric() const {
  const spf::Describer describer(port_.interface().domain.protocol, {});
  std::optional<Metric> metric;
  for (const auto& [key, held] : held_) {
    const tlv::Lsa lsa{held.lsa};
    if (key.router != neighbor_->router || lsa.flushed() || describer.role(lsa) != spf::Role::vertex) continue;
    std::vector<spf::Link> links;
    describer.links(lsa, links);
    for (const spf::Link& link : links) {
      // RFC 8362 §6.2: a legacy LSA, whose key comes first, outranks an extended one.
      if (!metric && link.type == tlv::LinkType::point_to_point && link.neighbor == raw(id_))
        metric = Metric{link.metric};
    }
  }
  return metric;
}

void Gateway::check_conformance(Messages& messages) {
  if (check_.verdict() != ConformanceCheck::Verdict::pending) return;
  ConformanceCheck::Observation seen;
  if (neighbor_) {
    seen = {.adjacent = true,
            .on_lan = neighbor_->type == tlv::LinkType::transit,
            .metric = neighbors_metric(),
            .flagged = std::ranges::any_of(held_, [](const auto& entry) { return entry.second.flags_port; }),
            .outranks_us = neighbor_->router > id_};
  }
  emulator_.set_shutdown(end_, check_.wants_shutdown(emulator_.now(), seen));
  if (check_.verdict() == ConformanceCheck::Verdict::pending) return;
  messages.lines.push_back(fmt::format("conformance: {}: {}", to_string(check_.verdict()), check_.reason()));
}

void Gateway::withdraw() {
  withdrawn_ = true;
  emulator_.withdraw();
  poll();
}

void Gateway::drop_adjacency() {
  port_.speaker().use([](speaker::Speaker& port_speaker, Timestamp now) { port_speaker.leave(now); });
}

PortOutcome Gateway::outcome() const {
  PortOutcome outcome = outcome_;
  outcome.lsas_retransmitted = port_.speaker().counters().lsas_retransmitted;
  outcome.verdict = check_.verdict();
  outcome.reason = check_.reason();
  return outcome;
}

}  // namespace weir::testbed
