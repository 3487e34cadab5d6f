#include "testbed/emulation/tap.hpp"

namespace weir::testbed {

Tap::Tap(const Network& network, Sink sink, Timestamp start)
    : network_(network),
      start_(start),
      framer_({}, [this, sink = std::move(sink)](Bytes frame) { sink({.bytes = frame, .time = start_ + time_}); }) {}

void Tap::add(const Flooded& flooded) {
  if (flooded.time != time_) flush();
  time_ = flooded.time;
  if (flooded.customer != customer_ || flooded.source) {
    const speaker::Segment tags = network_.vlans_of(flooded.customer);
    const RouterId sender = flooded.source ? tlv::Lsa{flooded.lsa}.advertising_router()
                                           : network_.nodes[network_.customers[flooded.customer].first_node].id;
    framer_.send_as({network_.protocol, sender, network_.area, {flooded.source}}, tags.vlan, tags.inner_vlan);
    customer_ = flooded.source ? std::nullopt : std::optional(flooded.customer);
  }
  framer_.add(flooded.lsa);
}

}  // namespace weir::testbed
