// Optimal route reflection with a stock BIRD as the reflector, configured by the text that weir prints.
#include "tests/interop/initiator.hpp"
#include "tests/interop/lab.hpp"

namespace weir::test {
namespace {

//   west exit --x 10-- west --30-- east --10-- east exit
//           `------------100-------'
//
// The reflector is 10 from the client `west`, and far from all else. The source of paths gives it, and each client, one
// destination through each exit. A client keeps those paths in a table of their own, to show what it would choose.
class Reflector : public Lab {
 protected:
  void build() {
    west_exit_ = &add_bare_node();
    for (Router** router : {&west_, &east_, &east_exit_, &reflector_, &source_}) *router = &add_router(Daemon::bird);
    weir_ = &add_weir();
    link(*west_exit_, *west_);
    link(*west_exit_, *east_, {.cost = 100});
    link(*west_, *east_, {.cost = 30});
    link(*east_, *east_exit_);
    link(*reflector_, *weir_);
    start_weir();

    const testbed::CommandResult printed = weir_->command("run --print-bird --config " + weir_->file("weir.toml"));
    ASSERT_EQ(printed.status, 0) << printed.err;
    reflector_->further_configuration = printed.out;
    add_paths_to_source();
    add_client("west", *west_, 10);
    add_client("east", *east_, 500);
    start_routers();
  }

  /// The next hop of the client's best path, in both families.
  static Lines exits_of(const Router& client, const std::string& table) {
    Lines exits;
    for (const int family : {4, 6}) {
      const std::string shown = client.space().run(
          fmt::format("birdc -s {} show route table {}{} primary all", client.file("control"), table, family));
      for (const auto& words : words_by_line(shown)) {
        if (words[0] == "BGP.next_hop:") exits.insert(words.at(1));
      }
    }
    return exits;
  }

  static void await_exit(const Router& client, const std::string& table, const Node& exit) {
    const Lines wanted{address_of(exit, Version::v2), address_of(exit, Version::v3)};
    eventually(fmt::format("{} has the exit {} in its table {}", client.id(), exit.id(), table),
               [&] { return differences("wanted", wanted, "the client", exits_of(client, table)); });
  }

  /// How many routes the reflector has withdrawn from the client.
  static int withdrawals_at(const Router& client) {
    int count = 0;
    int channels = 0;
    for (const auto& words :
         words_by_line(client.space().run("birdc -s " + client.file("control") + " show protocols all reflected"))) {
      if (words.size() < 3 || words[0] != "Import" || words[1] != "withdraws:") continue;
      count += std::stoi(words[2]);
      ++channels;
    }
    EXPECT_EQ(channels, 2);
    return count;
  }

  Node* west_exit_ = nullptr;
  Router* west_ = nullptr;
  Router* east_ = nullptr;
  Router* east_exit_ = nullptr;
  Router* reflector_ = nullptr;
  Router* source_ = nullptr;
  Weir* weir_ = nullptr;

 private:
  static std::string address_of(const Node& node, Version version) { return split(node.loopback(version), '/')[0]; }

  void start_weir() {
    weir_->space().run(
        fmt::format("ip link add bgp up type veth peer name bgp netns {}; ip address add 192.0.2.2/24 dev bgp",
                    reflector_->space().path()));
    reflector_->space().run("ip link set bgp up; ip address add 192.0.2.1/24 dev bgp");
    weir_->further_toml = fmt::format(R"(
[bgp]
as = 65000
[[bgp.peer]]
address = '192.0.2.1'
local_address = '192.0.2.2'
role = 'reflector'
connect_retry = 1
[reflection]
nexthops = ['10.255.0.0/24', '{}', '{}']
[[reflection.group]]
name = 'west'
root = '{}'
[[reflection.group]]
name = 'east'
root = '{}'
)",
                                      address_of(*west_exit_, Version::v3), address_of(*east_exit_, Version::v3),
                                      west_->id(), east_->id());
    weir_->start();
  }

  void add_paths_to_source() {
    std::string& text = source_->further_configuration;
    text = "ipv4 table paths4;\nipv6 table paths6;\n";
    for (const Node* exit : {west_exit_, static_cast<Node*>(east_exit_)}) {
      for (const Version version : kVersions) {
        text += fmt::format(
            "protocol static {{ ipv{0} {{ table paths{0}; }}; route {1} blackhole {{ bgp_next_hop = {2}; }}; }}\n",
            version == Version::v2 ? 4 : 6, version == Version::v2 ? "203.0.113.0/24" : "2001:db8:ffff::/48",
            address_of(*exit, version));
      }
    }
  }

  /// The start of a session's settings, at one end of a link.
  static std::string ends_of(Router& local, Router& remote, unsigned network) {
    return fmt::format("local {}; neighbor {}; connect delay time 1;", local.port(network).address(Version::v2),
                       remote.port(network).address(Version::v2));
  }

  static void add_session(Router& local, Router& remote, unsigned network, const std::string& name,
                          const std::string& table, const std::string& policy) {
    local.further_configuration += fmt::format("protocol bgp {} {{ {} local as 65000; neighbor internal;\n", name,
                                               ends_of(local, remote, network));
    for (const int family : {4, 6}) {
      local.further_configuration +=
          fmt::format("  ipv{0} {{ table {1}{0}; igp table master{0}; {2} }};\n", family, table, policy);
    }
    local.further_configuration += "}\n";
  }

  void add_client(const std::string& group, Router& client, unsigned cost) {
    const unsigned to_client = link(*reflector_, client, {.cost = cost});
    const unsigned to_source = link(*reflector_, *source_, {.cost = 1000});
    const unsigned past_reflector = link(client, *source_, {.cost = 1000});
    reflector_->further_configuration +=
        fmt::format("protocol bgp from orr_{0}_paths {{ {1} }}\nprotocol bgp from orr_{0}_client {{ {2} }}\n", group,
                    ends_of(*reflector_, *source_, to_source), ends_of(*reflector_, client, to_client));
    const std::string gives_all = "import none; export all; add paths tx; next hop keep;";
    add_session(*source_, *reflector_, to_source, "", "paths", gives_all);
    add_session(*source_, client, past_reflector, "", "paths", gives_all);
    client.further_configuration = "ipv4 table given4; ipv6 table given6; ipv4 table every4; ipv6 table every6;\n";
    add_session(client, *reflector_, to_client, "reflected", "given", "import all; export none;");
    add_session(client, *source_, past_reflector, "", "every", "import all; export none; add paths rx;");
  }
};

TEST_F(Reflector, GivesEachGroupItsOwnExitAndLosesNoRouteWithoutWeir) {
  build();
  Initiator initiator(*west_exit_);
  for (const std::string table : {"every", "given"}) {
    await_exit(*west_, table, *west_exit_);
    await_exit(*east_, table, *east_exit_);
  }
  await_same_routes(*weir_);
  const auto withdrawals = [&] { return std::pair(withdrawals_at(*west_), withdrawals_at(*east_)); };
  const auto before = withdrawals();

  const std::string what_if =
      fmt::format("whatif {} --shutdown {}:{} --list exits --format tsv", Weir::kUrl, west_exit_->id(), west_->id());
  const Result listed{.out = weir_->command(what_if).out};
  EXPECT_EQ(listed.columns({"group", "protocol"}), "west ospfv2\nwest ospfv3\n");

  // The client's own OSPF ignores the shutdown, so only weir can have moved it.
  initiator.originate(true);
  await_exit(*west_, "given", *east_exit_);
  await_exit(*west_, "every", *west_exit_);
  await_exit(*east_, "given", *east_exit_);

  // By its own costs, the reflector is nearer to the west exit.
  weir_->ask_to_stop();
  await_exit(*west_, "given", *west_exit_);
  await_exit(*east_, "given", *west_exit_);
  EXPECT_EQ(withdrawals(), before);
}

}  // namespace
}  // namespace weir::test
