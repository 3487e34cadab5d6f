#include "tests/guest/guest.hpp"

#include <fmt/format.h>

#include "tests/support/eventually.hpp"
#include "tests/tools/program.hpp"

namespace weir::test {
namespace {

const std::string kImage = WEIR_BUILD_DIR "/tests/guest/image";
const std::string kService = "http://203.0.113.2:8379";
const std::string kStatusMark = "exit status ";

bool is_virtio(const GuestOptions& options) { return options.nic.starts_with("virtio"); }

std::string qemu_command(const GuestOptions& options) {
  // virtio has as many queues as its tap device, and goes round an IOMMU unless it is told of one.
  const std::string virtio_settings =
      fmt::format(",mq=on,vectors=6,disable-legacy=on,iommu_platform={}", options.iommu ? "on" : "off");
  return fmt::format(
      "exec qemu-system-x86_64 -machine q35,accel=tcg,kernel-irqchip=split -cpu max -smp 2 -m 2048 -nodefaults "
      "-display none -serial stdio -no-reboot {iommu} -kernel {image}/vmlinuz -initrd {image}/initramfs "
      "-append 'console=ttyS0 quiet panic=-1 intel_iommu={iommu_switch} hugepages=200 "
      "{systemd}' "
      "-virtfs local,path=/,mount_tag=host,security_model=none,readonly=on,multidevs=remap "
      "-netdev tap,id=management,ifname=management,script=no,downscript=no -device "
      "virtio-net-pci,netdev=management,addr=4,romfile= "
      "-netdev tap,id=wire,ifname={wire},script=no,downscript=no{queues} -device "
      "{nic},netdev=wire,addr=5,romfile={settings} </dev/null",
      fmt::arg("iommu", options.iommu ? "-device intel-iommu,intremap=on" : ""), fmt::arg("image", kImage),
      fmt::arg("iommu_switch", options.iommu ? "on" : "off"),
      fmt::arg("systemd", options.systemd ? "systemd.unit=basic.target" : ""), fmt::arg("wire", Guest::kWire),
      fmt::arg("queues", is_virtio(options) ? ",queues=2" : ""), fmt::arg("nic", options.nic),
      fmt::arg("settings", is_virtio(options) ? virtio_settings : ""));
}

}  // namespace

Guest::Guest(const GuestOptions& options) {
  const Result image = test::run(fmt::format("'{}' '{}'", source_path("tests/guest/make-initramfs"), kImage));
  if (image.status != 0) throw std::runtime_error("cannot make the guest's image: " + image.err);
  space_.run(
      fmt::format("echo 1 >/proc/sys/net/ipv6/conf/default/disable_ipv6; ip tuntap add management mode tap; ip tuntap "
                  "add {0} mode tap {1}; "
                  "ip address add 203.0.113.1/30 dev management; ip link set management up; ip link set {0} up",
                  kWire, is_virtio(options) ? "multi_queue" : ""));
  qemu_.emplace(space_, qemu_command(options), directory.path() + "/console");
  const auto answers = [&] {
    std::this_thread::sleep_for(std::chrono::milliseconds(200));
    return qemu_->status() || attempt("true").status == 0;
  };
  if (!eventually(answers) || qemu_->status()) throw std::runtime_error("the guest did not start: " + console());
}

testbed::CommandResult Guest::attempt(const std::string& script) {
  const std::string file = directory.write(fmt::format(
      "export PATH=/usr/sbin:/usr/bin\n(\nset -e\n{}\n) </dev/null 2>&1\necho \"{}$?\"\nexit\n", script, kStatusMark));
  const std::string out = space_.attempt("timeout 300 busybox nc -w 2 203.0.113.2 2323 <" + file).out;
  const std::size_t mark = out.rfind(kStatusMark);
  if (mark == std::string::npos) return {-1, out};
  return {std::stoi(out.substr(mark + kStatusMark.size())), out.substr(0, mark)};
}

std::string Guest::run(const std::string& script) {
  const testbed::CommandResult result = attempt(script);
  if (result.status != 0) throw std::runtime_error(fmt::format("in the guest, {}: {}", script, result.out));
  return result.out;
}

void Guest::write(const std::string& path, const std::string& text) {
  run(fmt::format("cat >{} <<'END'\n{}\nEND", path, text));
}

testbed::CommandResult Guest::ask(const std::string& command, const std::string& arguments) const {
  return space_.attempt(fmt::format("WEIR_TOKEN=token '{}' {} {} {}", kWeir, command, kService, arguments));
}

std::string Guest::get(const std::string& path) const {
  return space_
      .attempt(fmt::format("curl --disable --noproxy '*' -s --max-time 60 --oauth2-bearer token {}{}", kService, path))
      .out;
}

std::string Guest::console() const { return read_file(directory.path() + "/console"); }

}  // namespace weir::test
