// A stand-in for a route reflector, which takes weir's costs over BGP and notes when they come. Its decoder shares no
// code with weir's encoder.
#pragma once

#include <atomic>
#include <map>
#include <mutex>
#include <thread>

#include "base/descriptor.hpp"
#include "tlv/address.hpp"

namespace weir::testbed {

/// It serves one session at a time, on a thread of its own. Any other thread may call it.
class CostSink {
 public:
  static constexpr std::uint32_t kAs = 65000;
  /// By the last word of the group's large community, and the next hop.
  using Costs = std::map<std::pair<std::uint32_t, Prefix>, std::uint32_t>;
  struct Counts {
    unsigned ends_of_rib = 0;
    std::size_t updates = 0;
    std::size_t announced = 0;
    std::size_t withdrawn = 0;
    std::chrono::steady_clock::time_point last_update;
  };

  /// Listens on 127.0.0.1 in the caller's network namespace, at a port that the kernel chooses.
  CostSink();

  std::uint16_t port() const { return port_; }
  // These two throw std::runtime_error once weir has sent anything wrong or needless.
  Costs costs() const;
  Counts counts() const;

 private:
  void serve(int connection, const std::stop_token& stop);
  void handle_update(Bytes body);
  std::unique_lock<std::mutex> lock_unless_faulty() const;

  Descriptor listener_;
  std::uint16_t port_ = 0;
  mutable std::mutex mutex_;
  /// The group and the cost, by the path's identifier and the next hop.
  std::map<std::pair<std::uint32_t, Prefix>, std::pair<std::uint32_t, std::uint32_t>> paths_;
  Counts counts_;
  std::string fault_;
  std::jthread thread_;
};

}  // namespace weir::testbed
