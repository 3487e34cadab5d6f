// A port, together with the settings that decide which of its packets are accepted.
#pragma once

#include <atomic>
#include <mutex>

#include "dataplane/port/port.hpp"
#include "speaker/authenticator.hpp"

namespace weir::dataplane {

class InputPort {
 public:
  /// A ring port.
  InputPort(std::size_t mbufs, std::size_t frame_size) : port(mbufs, frame_size), queues(1) {}
  InputPort(const Device& device, std::uint32_t position) : port(device), queues(device.queues), number(position) {
    set_keys(device.keys);
  }

  /// Any thread may call these two. The authenticator is null if there are no keys.
  std::shared_ptr<const speaker::Authenticator> authenticator() const {
    const std::lock_guard lock(mutex_);
    return authenticator_;
  }
  void set_keys(std::vector<speaker::Key> keys) {
    const std::lock_guard lock(mutex_);
    authenticator_ = keys.empty() ? nullptr : std::make_shared<const speaker::Authenticator>(std::move(keys));
  }

  Port port;
  const unsigned queues;
  const std::uint32_t number = 0;
  /// True if the speaker has an interface on this port.
  bool has_speaker = false;
  /// Counts the OSPF packets that arrived truncated or damaged. Only the growth matters, so any memory order will do.
  mutable std::atomic<std::uint64_t> damaged_packets = 0;

 private:
  mutable std::mutex mutex_;
  std::shared_ptr<const speaker::Authenticator> authenticator_;
};

}  // namespace weir::dataplane
