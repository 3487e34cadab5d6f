#include "tests/interop/node.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <fstream>
#include <iterator>
#include <sstream>
#include <thread>

#include "tlv/lsa.hpp"

namespace weir::test {

using namespace std::chrono_literals;

speaker::MacAddress Port::mac() const {
  return {2, 0, 0, 0, static_cast<std::uint8_t>(network), static_cast<std::uint8_t>(node)};
}

std::string Port::cidr(Version version) const {
  return fmt::format("{}/{}", address(version), interface(version).prefix_length);
}

speaker::InterfaceConfig Port::interface(Version version) const {
  return {.name = name(),
          .mac = mac(),
          .domain = {.protocol = version == Version::v2 ? Protocol::ospfv2 : Protocol::ospfv3},
          .network_type = settings.type,
          .address = Address::parse(address(version)).value(),
          .prefix_length = version == Version::v2 ? 24U : 64U,
          .hello = std::chrono::seconds(settings.hello),
          .dead = std::chrono::seconds(settings.dead),
          .retransmit = std::chrono::seconds(2)};
}

std::string Port::address(Version version) const {
  return version == Version::v2 ? fmt::format("10.0.{}.{}", network, node) : fmt::format("fe80::{}:{}", network, node);
}

std::optional<std::string> lsa_line(Version version, const std::string& area, unsigned type, const std::string& id,
                                    const std::string& router, const std::string& sequence,
                                    const std::string& checksum) {
  const tlv::Scope scope = tlv::scope_of(version, static_cast<std::uint16_t>(type));
  if (scope == tlv::Scope::link) return std::nullopt;
  return fmt::format("area {} type {:x} id {} from {} sequence {:x} checksum {:x}",
                     scope == tlv::Scope::as ? "-" : area, type, id, router, std::stoul(sequence, nullptr, 16),
                     std::stoul(checksum, nullptr, 16));
}

std::string RouteFacts::line() const {
  return fmt::format("{} {} {} {} {}", prefix, type, cost, type2_cost, fmt::join(hops, ","));
}

Node::Node(unsigned number, const std::string& parent)
    : number_(number), directory_(parent + '/' + std::to_string(number)) {
  std::filesystem::create_directory(directory_);
  // The kernel makes no addresses of its own, so it sends nothing from a port that is given none.
  space_.run(
      "cd /proc/sys/net; for all in all default; do echo 0 >ipv4/conf/$all/rp_filter; "
      "echo 0 >ipv6/conf/$all/accept_dad; done; echo 1 >ipv6/conf/default/addr_gen_mode; "
      "echo 0 >ipv6/conf/default/router_solicitations");
}

std::string Node::loopback(Version version) const {
  return version == Version::v2 ? id() + "/32" : fmt::format("2001:db8:ff::{}/128", number_);
}

Port& Node::port(unsigned network) {
  const auto found = std::ranges::find(ports, network, &Port::network);
  if (found == ports.end()) throw std::out_of_range(fmt::format("{} is not on network {}", id(), network));
  return *found;
}

void Node::bring_up(const Port& port) { space_.run("ip link set " + port.name() + " up"); }

void Node::require_alive() const {
  for (const testbed::Process& process : processes_) {
    if (const auto status = process.status()) {
      throw std::runtime_error(fmt::format("a program of {} has ended with status {}", id(), *status));
    }
  }
}

void Node::write(const std::string& name, const std::string& text) const {
  if (!(std::ofstream(file(name)) << text << std::flush)) throw std::runtime_error("cannot write " + file(name));
}

void eventually(const std::string& what, const std::function<Obstacle()>& check) {
  const auto deadline = std::chrono::steady_clock::now() + 120s;
  for (auto pause = 50ms;; pause = std::min(2 * pause, 500ms)) {
    const Obstacle obstacle = check();
    if (obstacle.empty()) return;
    if (std::chrono::steady_clock::now() > deadline)
      throw std::runtime_error(fmt::format("gave up until {}: {}", what, obstacle));
    std::this_thread::sleep_for(pause);
  }
}

Obstacle differences(const std::string& one_name, const Lines& one, const std::string& other_name, const Lines& other) {
  Obstacle text;
  for (const std::string& line : one) {
    if (!other.contains(line)) text += fmt::format("\n  only {}: {}", one_name, line);
  }
  for (const std::string& line : other) {
    if (!one.contains(line)) text += fmt::format("\n  only {}: {}", other_name, line);
  }
  return text;
}

std::vector<std::vector<std::string>> words_by_line(const std::string& text) {
  std::vector<std::vector<std::string>> lines;
  std::istringstream rest(text);
  for (std::string line; std::getline(rest, line);) {
    std::ranges::replace(line, ',', ' ');
    std::istringstream stream(line);
    std::vector<std::string> words{std::istream_iterator<std::string>(stream), {}};
    if (!words.empty()) lines.push_back(std::move(words));
  }
  return lines;
}

}  // namespace weir::test
