// The fixture of the commands' tests, and small inputs for them.
#pragma once

#include "tests/tools/expect.hpp"
#include "tlv/build_v2.hpp"

namespace weir::test {

inline std::string capture_path(const std::string& name) { return '\'' + case_path(name + "/capture.pcap") + '\''; }

/// The arguments for the network that tests/dumps/README.md draws.
inline std::string office() { return dump_path("ios.txt") + " --format tsv --names " + dump_path("names.txt") + ' '; }

/// Routers 1.0.0.N in a line, over unnumbered links. Each has the /32 of its ID.
inline Buffer router_in_line(std::uint32_t number, std::uint32_t last, std::uint32_t cost,
                             std::uint32_t sequence = 0x80000005) {
  const std::uint32_t id = 0x01000000 + number;
  std::vector links{tlv::v2::stub_link({Address::ipv4(id), 32}, {})};
  if (number > 1) links.push_back({tlv::LinkType::point_to_point, id - 1, 1, Metric{cost}});
  if (number < last) links.push_back({tlv::LinkType::point_to_point, id + 1, 2, Metric{cost}});
  return tlv::v2::router_lsa({.router = RouterId{id}, .sequence = sequence}, 0, links);
}

class Command : public testing::Test {
 protected:
  std::string file_of(const Capture& capture) { return directory.write(pcap_file(capture)); }

  ScratchDirectory directory;
  const std::string p2p = capture_path("shutdown-p2p");
  const std::string generated = directory.path() + "/generated.pcap";
};

}  // namespace weir::test
