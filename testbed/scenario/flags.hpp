// The flags of `weir emulate`, and those of `weir generate` that need the emulator.
#pragma once

#include "service/config/config.hpp"

namespace weir::emulate {

struct Flags {
  /// A flag that stands for a key of the scenario, as it was typed.
  struct Word {
    /// Empty for the top level.
    std::string table;
    std::string key;
    std::string flag;
    /// Nothing for a switch.
    std::optional<std::string> text;
  };

  /// A shape, or a file. `graphml` takes its own from `file`.
  std::string source;
  std::string file;
  std::vector<Word> words;
  /// For the routers that the network gives no name. It may be null.
  std::shared_ptr<const import::Names> names;

  // These add steps.
  std::vector<std::string> maintain;
  std::size_t shutdowns = 0;
  std::string at = "10";
  std::string restore_at;

  std::string output;
  std::string plot;
  bool real_time = false;

  service::RunFlags port;
  bool once = false;
  bool step = false;
  unsigned conformance_wait = 12;

  bool has_port() const { return !port.interface.empty() || !port.config.empty(); }
};

}  // namespace weir::emulate
