#include "tests/interop/relay.hpp"

#include <linux/if_ether.h>
#include <poll.h>

#include <array>
#include <random>

namespace weir::test {
namespace {

Buffer tagged(Bytes frame, std::uint16_t vlan) {
  constexpr std::size_t kAddresses = 2 * ETH_ALEN;
  Buffer out;
  append(out, slice(frame, 0, kAddresses));
  if (vlan != 0) append32(out, std::uint32_t{ETH_P_8021Q} << 16 | vlan);
  append(out, slice(frame, kAddresses));
  return out;
}

}  // namespace

Relay::Relay(const testbed::NetworkNamespace& space, const std::string& access, const std::string& trunk,
             std::uint16_t vlan, double loss)
    : access_(space, access), trunk_(space, trunk), thread_([=, this] { serve(vlan, loss); }) {}

Relay::~Relay() {
  stopping_ = true;
  thread_.join();
}

void Relay::serve(std::uint16_t vlan, double loss) {
  std::mt19937 random(1);
  const auto passes = [&] {
    const bool lose = std::bernoulli_distribution(loss)(random);
    lost_ += lose ? 1 : 0;
    return !lose;
  };
  std::array waits{pollfd{access_.descriptor(), POLLIN}, pollfd{trunk_.descriptor(), POLLIN}};
  while (!stopping_) {
    poll(waits.data(), waits.size(), 100);
    if (const auto frame = access_.receive(); frame && passes()) trunk_.send(tagged(frame->bytes, vlan));
    if (const auto frame = trunk_.receive(); frame && frame->vlan == vlan && passes()) access_.send(frame->bytes);
  }
}

}  // namespace weir::test
