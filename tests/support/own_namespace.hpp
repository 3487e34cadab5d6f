// A network namespace that ends with the test's process. See in_own_process().
#pragma once

#include <gtest/gtest.h>
#include <sys/wait.h>

#include <fstream>

namespace weir::test {

inline int namespace_flags() { return geteuid() == 0 ? CLONE_NEWNET : CLONE_NEWNET | CLONE_NEWUSER; }

class InOwnNamespace : public testing::Test {
 protected:
  void SetUp() override {
    const pid_t child = fork();
    if (child == 0) _exit(unshare(namespace_flags()) == 0 ? 0 : 1);
    int status = 1;
    waitpid(child, &status, 0);
    if (status != 0) GTEST_SKIP() << "this system allows no network namespace";
  }
};

inline void enter_namespace() {
  const uid_t user = geteuid();
  if (unshare(namespace_flags()) != 0) throw std::runtime_error("cannot make a network namespace");
  if (user != 0) std::ofstream("/proc/self/uid_map") << "0 " << user << " 1\n";
}

inline bool ip(const std::string& rest) { return std::system(("PATH=$PATH:/usr/sbin:/sbin; ip " + rest).c_str()) == 0; }

inline void add_veth(const std::string& one, const std::string& other) {
  if (!ip("link add " + one + " type veth peer name " + other) || !ip("link set " + one + " up") ||
      !ip("link set " + other + " up")) {
    throw std::runtime_error("cannot make a veth pair; is iproute2 installed?");
  }
}

}  // namespace weir::test
