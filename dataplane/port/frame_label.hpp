// What the feeder knows about a frame, carried to the worker in a dynamic field of its mbuf.
#pragma once

#include <rte_mbuf_dyn.h>

#include "dataplane/packet/frame.hpp"
#include "dataplane/port/mbuf_pool.hpp"

namespace weir::dataplane {

struct FrameLabel {
  /// Counted from 0.
  std::uint64_t index = 0;
  Timestamp time{};
  std::uint32_t port = 0;
  LinkLayer link_layer = LinkLayer::ethernet;
  bool cut = false;
  std::optional<InstanceId> instance;
};

/// EAL must be started before this is constructed.
class FrameLabelField {
 public:
  FrameLabelField() {
    static const rte_mbuf_dynfield description{"weir_frame_label", sizeof(FrameLabel), alignof(FrameLabel)};
    offset_ = rte_mbuf_dynfield_register(&description);
    if (offset_ < 0) throw std::runtime_error("DPDK's mbufs have no room left for a frame's label");
  }

  FrameLabel& of(rte_mbuf& mbuf) const {
    return *reinterpret_cast<FrameLabel*>(reinterpret_cast<char*>(&mbuf) + offset_);
  }

 private:
  int offset_;
};

}  // namespace weir::dataplane
