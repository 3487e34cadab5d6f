// What one text file holds, and the readers that find it.
#pragma once

#include <map>
#include <set>

#include "import/fields.hpp"
#include "import/saved_text.hpp"
#include "lsdb/record.hpp"

namespace weir::import {

enum class Vendor : std::uint8_t { cisco, frr, bird, junos, huawei };

/// The LSAs that both versions have, and the rest.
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

/// The header as the dump prints it. The stored bytes have their own checksum and length, since a dump may leave TLVs
/// and option bits out.
struct PrintedHeader {
  std::optional<std::uint32_t> id;
  std::optional<std::uint32_t> sequence;
  std::optional<std::uint16_t> age;
  std::optional<std::uint16_t> checksum;
  std::optional<std::uint16_t> length;
};

/// What the headings above an LSA have said.
struct Section {
  Vendor vendor{};
  /// Nothing if no heading has told.
  std::optional<Protocol> protocol;
  std::optional<AreaId> area;
  /// In lower case. Some vendors give two types of LSA one name.
  std::string title;
  /// A VRF's or a further process's name. Empty for the usual one.
  std::string context;
};

struct DumpedLsa {
  Vendor vendor{};
  LsaKind kind{};
  std::string context;
  /// Its instance is not yet set.
  lsdb::Key key;
  /// Empty if too little of it could be read.
  Buffer bytes;
  PrintedHeader printed;
  /// `FILE:LINE: cause`, if a part of it is missing.
  std::string damage;
  bool header_only = false;
};

class Dump {
 public:
  explicit Dump(std::string name) : name_(std::move(name)) {}

  const std::string& name() const { return name_; }
  std::string at(std::uint32_t line, std::string_view cause) const {
    return name_ + ':' + std::to_string(line) + ": " + std::string(cause);
  }
  /// Encodes the LSA, or else says why it cannot.
  void add(const Section& section, Values fields, bool header_only = false);

  std::vector<DumpedLsa> lsas;
  std::vector<std::string> warnings;
  /// Of what is lost, and belongs to no LSA above.
  std::vector<std::string> faults;
  /// Other output of OSPF's commands that it has: what that is, and whose.
  std::optional<std::pair<std::string_view, Section>> other_output;
  /// It is a database's output, even if that is empty.
  bool has_heading = false;
  /// The titles of its sections, in lower case. FRRouting prints one even where it has no such LSA.
  std::set<std::string> titles;

 private:
  std::string name_;
  bool assumed_area_ = false;
};

/// The first process seen of each router, VRF and protocol, over all the files.
using FirstProcesses = std::map<std::tuple<std::string, std::string, std::optional<Protocol>>, std::string>;

/// Cisco's, FRRouting's, Junos's and Huawei's text. `whole_last_line` is whether a line feed ends the file.
void read_labelled_text(std::span<const Line> lines, bool whole_last_line, FirstProcesses& processes, Dump& dump);
/// Takes the JSON out of the lines.
void read_frr_json(std::vector<Line>& lines, Dump& dump);
/// BIRD names an OSPFv2 network by its prefix alone. `network_id` gives its Link State ID, if another dump has that.
using NetworkIds = std::function<std::optional<std::uint32_t>(AreaId, const Prefix&)>;
void read_bird_state(std::span<const Line> lines, const NetworkIds& network_id, Dump& dump);

/// The command that prints these LSAs in full, in backquotes.
std::string command_for(Vendor vendor, Protocol protocol, LsaKind kind);
/// The same for all that routes need.
std::string commands_for_routes(Vendor vendor, Protocol protocol);

}  // namespace weir::import
