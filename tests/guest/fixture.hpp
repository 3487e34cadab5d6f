// What the tests in a guest share: the emulator at the far end of weir's NIC, and waiting for the service.
#pragma once

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <sys/stat.h>

#include <fstream>

#include "tests/guest/guest.hpp"
#include "tests/support/eventually.hpp"
#include "tests/tools/program.hpp"

namespace weir::test {

class InAGuest : public testing::Test {
 protected:
  void SetUp() override {
    if (const auto reason = testbed::NetworkNamespace::why_unavailable()) GTEST_SKIP() << *reason;
  }

  /// One end of the link between weir and the emulator. The dead interval is long, since the guest is slow.
  static std::string link_end(unsigned host, const std::string& port, const std::string& further_keys) {
    return fmt::format(
        "router_id = '192.0.2.{0}'\n[[interface]]\nport = '{1}'\naddress = '192.0.2.{0}/30'\nhello = 1\ndead = 120\n"
        "network_type = 'point-to-point'\n{2}\n",
        host, port, further_keys);
  }

  /// Waits until the service's answer at the path contains these words.
  void await(const std::string& path, const std::string& words) const {
    std::string answer;
    const bool came = eventually([&] {
      std::this_thread::sleep_for(std::chrono::milliseconds(300));
      return (answer = guest_->get(path)).find(words) != std::string::npos;
    });
    if (!came) throw std::runtime_error(fmt::format("{} never said {}: {}", path, words, answer));
  }

  /// The service in the guest must be starting, with the other link_end().
  void expect_it_synchronises_and_follows_a_shutdown(unsigned routers, const std::string& link_keys) {
    ScratchDirectory& directory = guest_->directory;
    const std::string steps = directory.write("") + ".fifo";
    ASSERT_EQ(mkfifo(steps.c_str(), 0600), 0);
    std::fstream stepper(steps, std::ios::in | std::ios::out);
    await("/healthz", "ok");
    const testbed::Process emulator(
        guest_->outside(),
        fmt::format(
            "exec '{}' emulate grid --routers {} --shutdown 1 --at 0 --conformance-wait 0 --config {} --step <{}",
            kWeir, routers, directory.write(link_end(1, Guest::kWire, link_keys)), steps),
        directory.path() + "/emulator");
    await("/readyz", R"("ready")");
    // The three LSAs beyond the grid's are the emulator's Router-LSA and weir's two LSAs.
    EXPECT_THAT(guest_->get("/metrics"), testing::HasSubstr(fmt::format("\nweir_lsas {}\n", routers + 3)));
    EXPECT_EQ(parse_tsv(guest_->ask("drains", "--format tsv").out).size(), 0U);

    stepper << std::endl;
    await("/api/v1/drains?format=tsv", "drained");
    const Row link = parse_tsv(guest_->ask("drains", "--format tsv").out).at(0);
    const testbed::CommandResult check =
        guest_->ask("check", fmt::format("--link {}:{} --wait 60", link.at("router"), link.at("neighbor")));
    EXPECT_EQ(check.status, 0) << check.out << check.err;
  }

  std::optional<Guest> guest_;
};

}  // namespace weir::test
