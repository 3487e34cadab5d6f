// A veth pair in a network namespace that ends with the test's process.
#pragma once

#include <gtest/gtest.h>
#include <linux/if_packet.h>
#include <net/if.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <fstream>
#include <thread>

#include "tlv/bytes.hpp"

namespace weir::test {

inline int namespace_flags() { return geteuid() == 0 ? CLONE_NEWNET : CLONE_NEWNET | CLONE_NEWUSER; }

inline bool namespaces_allowed() {
  const pid_t child = fork();
  if (child == 0) _exit(unshare(namespace_flags()) == 0 ? 0 : 1);
  int status = 1;
  waitpid(child, &status, 0);
  return status == 0;
}

/// Moves the process into a new namespace, with a veth pair from `near` to `far`.
class Wire {
 public:
  Wire() {
    const uid_t user = geteuid();
    if (unshare(namespace_flags()) != 0) throw std::runtime_error("cannot make a network namespace");
    if (user != 0) std::ofstream("/proc/self/uid_map") << "0 " << user << " 1\n";
    // Or the kernel would send packets of its own.
    std::ofstream("/proc/sys/net/ipv6/conf/default/disable_ipv6") << "1\n";
    if (std::system("PATH=$PATH:/usr/sbin:/sbin; ip link add near type veth peer name far && "
                    "ip link set near up && ip link set far up") != 0) {
      throw std::runtime_error("cannot make a veth pair; is iproute2 installed?");
    }
    socket_ = socket(AF_PACKET, SOCK_RAW, 0);
    // The interface's queue may not be ready just after the link comes up.
    const int on = 1;
    setsockopt(socket_, SOL_PACKET, PACKET_QDISC_BYPASS, &on, sizeof on);
    address_.sll_ifindex = static_cast<int>(if_nametoindex("far"));
  }
  ~Wire() { close(socket_); }

  void send(Bytes frame) const {
    ASSERT_EQ(
        sendto(socket_, frame.data(), frame.size(), 0, reinterpret_cast<const sockaddr*>(&address_), sizeof address_),
        frame.size());
  }

 private:
  int socket_ = -1;
  sockaddr_ll address_{.sll_family = AF_PACKET};
};

template <typename Condition>
bool eventually(Condition condition) {
  for (int tries = 0; tries < 20'000 && !condition(); ++tries)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  return condition();
}

class OnAWire : public testing::Test {
 protected:
  void SetUp() override {
    if (!namespaces_allowed()) GTEST_SKIP() << "this system allows no network namespace";
  }
};

}  // namespace weir::test
