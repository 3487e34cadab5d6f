// The LSAs that one text file holds, and the readers that find them in each vendor's output.
#pragma once

#include <map>
#include <set>

#include "import/fields.hpp"
#include "import/saved_text.hpp"
#include "lsdb/record.hpp"

namespace weir::import {

enum class Vendor : std::uint8_t { cisco, frr, bird, junos, huawei };

/// The type of an LSA, independent of the OSPF version. `link` and `prefixes` are OSPFv3's Link-LSA and
/// Intra-Area-Prefix-LSA. `opaque` also covers OSPFv3's Router Information LSAs, and any type that is printed as a
/// hexadecimal number. The order matters: code compares these values, and indexes tables by them.
enum class LsaKind : std::uint8_t {
  router,
  network,
  summary,
  boundary_summary,
  external,
  nssa,
  link,
  prefixes,
  opaque
};

/// An LSA's header as the dump prints it. A dump may leave out TLVs and option bits, so the LSA that is rebuilt from it
/// may have a different checksum and length.
struct PrintedHeader {
  std::optional<std::uint32_t> id;
  std::optional<std::uint32_t> sequence;
  std::optional<std::uint16_t> age;
  std::optional<std::uint16_t> checksum;
  std::optional<std::uint16_t> length;
};

/// What the headings above an LSA say about it.
struct Section {
  Vendor vendor{};
  /// Empty until a heading or a line has shown the protocol.
  std::optional<Protocol> protocol;
  std::optional<AreaId> area;
  /// The section's title, in lower case. Some vendors print the same name for two LSA types, and only the title tells
  /// them apart.
  std::string title;
  /// Names the VRF, and the process if it is not the router's first. It is empty for the first process of the default
  /// VRF. Each distinct context becomes an instance.
  std::string context;
};

/// One LSA that was rebuilt from a dump.
struct DumpedLsa {
  Vendor vendor{};
  LsaKind kind{};
  std::string context;
  /// The key's instance is set later, by DumpSet.
  lsdb::Key key;
  /// The wire form. It is empty if too little of the LSA could be read.
  Buffer bytes;
  PrintedHeader printed;
  /// If part of the LSA is missing or unreadable, this says why, as `FILE:LINE: cause`.
  std::string damage;
  bool header_only = false;
};

/// Collects what the readers find in one file.
class Dump {
 public:
  explicit Dump(std::string name) : name_(std::move(name)) {}

  const std::string& name() const { return name_; }
  /// Formats a message as `FILE:LINE: cause`.
  std::string at(std::uint32_t line, std::string_view cause) const {
    return name_ + ':' + std::to_string(line) + ": " + std::string(cause);
  }
  /// Encodes an LSA from its fields and appends it to `lsas`. A problem is recorded, and not thrown: in the LSA's
  /// `damage` if its key could be read, and otherwise in `faults` or `warnings`.
  void add(const Section& section, Values fields, bool header_only = false);

  std::vector<DumpedLsa> lsas;
  std::vector<std::string> warnings;
  /// Messages about lost input that belongs to no entry of `lsas`.
  std::vector<std::string> faults;
  /// Set if the file holds OSPF output without whole LSAs, such as a list of headers. It describes that output and
  /// names its vendor, so that the error can say which command to run instead.
  std::optional<std::pair<std::string_view, Section>> other_output;
  /// True if the file has the heading of a database listing, even if no LSA follows.
  bool has_heading = false;
  /// The titles of the file's sections, in lower case. FRRouting prints a title even if it has no LSA of that type,
  /// which shows that the command was run.
  std::set<std::string> titles;
  /// Each command that the file echoes after a prompt, from " ospf" on and in lower case. Huawei and Junos print no
  /// title for a type that they have no LSA of, so only the command shows that it was asked for.
  std::set<std::string> commands;

 private:
  std::string name_;
  bool assumed_area_ = false;
};

/// The first OSPF process ID that was seen for each router, VRF and protocol, across all the files.
using FirstProcesses = std::map<std::tuple<std::string, std::string, std::optional<Protocol>>, std::string>;

/// Reads the text of Cisco, FRRouting, Junos and Huawei, by the patterns in phrases.cpp. `whole_last_line` is true if
/// the file ends with a line feed. If it does not, its last value may be cut short.
void read_labelled_text(std::span<const Line> lines, bool whole_last_line, FirstProcesses& processes, Dump& dump);
/// Reads FRRouting's JSON documents, and removes their lines so that the other readers do not see them.
void read_frr_json(std::vector<Line>& lines, Dump& dump);
/// Looks up the Link State ID of an OSPFv2 Network-LSA in the other dumps. BIRD names a network only by its prefix.
using NetworkIds = std::function<std::optional<std::uint32_t>(AreaId, const Prefix&)>;
/// Reads the output of BIRD's `show ospf state`, and adds LSAs that describe the same network.
void read_bird_state(std::span<const Line> lines, const NetworkIds& network_id, Dump& dump);

/// Returns the vendor's command that prints this kind of LSA in full, in backquotes, for use in a message.
std::string command_for(Vendor vendor, Protocol protocol, LsaKind kind);
/// Returns the vendor's commands for all the LSAs that routes depend on, in the same form.
std::string commands_for_routes(Vendor vendor, Protocol protocol);

}  // namespace weir::import
