// The Debian package in a guest, whose systemd starts the unit on a PCI NIC. tools/check-install builds the package,
// and names it in WEIR_PACKAGE.
#include "tests/guest/fixture.hpp"

namespace weir::test {
namespace {

using testing::HasSubstr;

/// The parameter is whether the guest has an IOMMU.
class Package : public InAGuest, public testing::WithParamInterface<bool> {
 protected:
  void TearDown() override {
    if (guest_ && HasFailure()) fmt::print("{}\n{}\n", journal(), guest_->console());
  }
  std::string journal() { return guest_->attempt("journalctl --no-pager --output cat --unit weir").out; }
};
INSTANTIATE_TEST_SUITE_P(, Package, testing::Bool(),
                         [](const auto& test) { return test.param ? "WithAnIommu" : "WithNoIommu"; });

TEST_P(Package, SystemdRunsItsUnitAsItsOwnUserOnAPciPort) {
  const char* package = std::getenv("WEIR_PACKAGE");
  if (package == nullptr) GTEST_SKIP() << "tools/check-install runs this";
  const bool iommu = GetParam();
  guest_.emplace(GuestOptions{.nic = "vmxnet3", .iommu = iommu, .systemd = true});
  ASSERT_TRUE(eventually([&] { return guest_->attempt("systemctl is-active basic.target").status == 0; }));
  // Indexing the host's manual pages would take the guest many minutes.
  guest_->run(fmt::format("dpkg --no-triggers --path-include='/usr/share/*' --install '{}'", package));
  guest_->write("/etc/weir/weir.toml", link_end(2, Guest::kNic, "") + Guest::kApiTable);

  // The unit's first start fails, and the journal says what to do.
  guest_->attempt("systemctl start weir");
  ASSERT_TRUE(eventually([&] { return journal().find("This machine lacks") != std::string::npos; }));
  guest_->run("systemctl stop weir");
  EXPECT_EQ(journal().find("no-iommu.conf") != std::string::npos, !iommu);
  if (iommu) {
    const std::string cure = "chown weir /dev/vfio/" + guest_->run("cd /dev/vfio; echo -n *[0-9]");
    EXPECT_THAT(journal(), HasSubstr(cure));
    guest_->run(cure);
  } else {
    guest_->run("install -D -t /etc/systemd/system/weir.service.d /usr/share/doc/weir/examples/no-iommu.conf");
  }
  guest_->run("systemctl daemon-reload; systemctl start weir");

  expect_it_synchronises_and_follows_a_shutdown(100'000, "");
  EXPECT_EQ(
      guest_->run("cd /proc/$(systemctl show --value --property MainPID weir); stat --format %U .; grep CapPrm status"),
      "weir\nCapPrm:\t0000000000000000\n");
  EXPECT_EQ(guest_->run("systemctl stop weir; systemctl show --value --property Result weir"), "success\n");
}

}  // namespace
}  // namespace weir::test
