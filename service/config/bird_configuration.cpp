#include "service/config/bird_configuration.hpp"

#include <fmt/format.h>

#include "base/input_error.hpp"
#include "bgp/costs.hpp"

namespace weir::service {
namespace {

constexpr std::string_view kOpening =
    R"(# Optimal route reflection with weir's costs. Include this in the reflector's configuration.
#
# Each group of clients has its own BGP table, whose next hops resolve in an IGP table of its own. That table has weir's
# costs for the group and, beneath them, the reflector's own routes, which take over whenever weir's are gone.
#
# A pipe would drop a BGP route's resolution. So each group needs its own session from each source of paths, with an
# address of its own at one end. Add the sessions after this text, like these:
#
#   protocol bgp from orr_{0}_paths {{ local ADDRESS; neighbor ADDRESS; }}
#   protocol bgp from orr_{0}_client {{ neighbor ADDRESS; }}
)";

class BirdWriter {
 public:
  explicit BirdWriter(const Config& config) : bgp_(config.bgp) {
    if (bgp_.reflection.has_next_hops(Family::ipv4)) versions_.push_back(4);
    if (bgp_.reflection.has_next_hops(Family::ipv6)) versions_.push_back(6);
  }

  std::string write(const bgp::PeerConfig& reflector, const Address& weir) {
    put(kOpening, bgp_.reflection.groups.front().name);
    write_cost_session(reflector, weir);
    for (const spf::ClientGroup& group : bgp_.reflection.groups) {
      put("\n# The group {}, as seen from {}.\n", group.name, to_string(group.roots.front()));
      for (const int version : versions_) write_tables(group.name, version);
      write_template(group.name, reflector, "paths", "", "import all; export none; add paths rx;");
      write_template(group.name, reflector, "client", "  rr client;\n", "import all; export all;");
    }
    return std::move(text_);
  }

 private:
  template <typename... Values>
  void put(std::string_view form, const Values&... values) {
    text_ += fmt::format(fmt::runtime(form), values...);
  }

  void write_cost_session(const bgp::PeerConfig& reflector, const Address& weir) {
    put("\n");
    for (const int version : versions_) put("ipv{0} table orr_costs{0};\n", version);
    put("protocol bgp orr_weir {{\n  local {} port {} as {};\n", to_string(reflector.address), reflector.port,
        reflector.as);
    put("  neighbor {} port {} as {};\n  multihop;\n", to_string(weir), bgp_.listen_port, bgp_.as);
    if (!bgp_.listens_for(reflector)) put("  passive;\n");
    if (!reflector.password.empty()) put("  password \"\";  # Put the peer's password here.\n");
    for (const int version : versions_)
      put("  ipv{0} {{ table orr_costs{0}; import all; export none; add paths rx; }};\n", version);
    put("}}\n");
  }

  void write_tables(const std::string& group, int version) {
    put("ipv{1} table orr_{0}_igp{1};\nipv{1} table orr_{0}_bgp{1};\n", group, version);
    put(R"(protocol pipe orr_{0}_costs{1} {{
  table orr_costs{1};
  peer table orr_{0}_igp{1};
  import none;
  export filter {{
    if ({2}) !~ bgp_large_community then reject;
    igp_metric = bgp_med;
    dest = RTD_BLACKHOLE;
    preference = 65535;
    accept;
  }};
}}
protocol pipe orr_{0}_own{1} {{
  table master{1};
  peer table orr_{0}_igp{1};
  import none;
  export where source != RTS_BGP;
}}
)",
        group, version, fmt::format("{}", fmt::join(bgp::community_of_group(bgp_.as, group), ", ")));
  }

  void write_template(const std::string& group, const bgp::PeerConfig& reflector, std::string_view kind,
                      std::string_view options, std::string_view policy) {
    put("template bgp orr_{}_{} {{\n  local as {};\n  neighbor internal;\n{}", group, kind, reflector.as, options);
    for (const int version : versions_)
      put("  ipv{1} {{ table orr_{0}_bgp{1}; igp table orr_{0}_igp{1}; {2} }};\n", group, version, policy);
    put("}}\n");
  }

  const bgp::Config& bgp_;
  std::vector<int> versions_;
  std::string text_;
};

}  // namespace

std::string bird_configuration(const Config& config) {
  const std::vector<bgp::PeerConfig>& peers = config.bgp.peers;
  const auto reflector = std::ranges::find(peers, bgp::Role::reflector, &bgp::PeerConfig::role);
  if (reflector == peers.end()) throw InputError("--print-bird: needs a [[bgp.peer]] with role = \"reflector\"");
  const Address& listening = config.bgp.listen_address;
  const bool listens_on_one_address =
      listening.family == reflector->address.family && listening.words != AddressWords{};
  if (!reflector->local_address && !listens_on_one_address)
    throw InputError("--print-bird: needs the reflector's local_address, since BIRD must know weir's address");
  return BirdWriter(config).write(*reflector, reflector->local_address ? reflector->local_address : listening);
}

}  // namespace weir::service
