// Every limit that a user may set, by `--limit NAME=N` or under [limits]. docs/limits.md gives each one's effect.
#pragma once

#include "dataplane/packet/capacity.hpp"

namespace weir {

struct Limits : dataplane::IngestLimits {
  /// Of one text file, once it is decompressed.
  std::uint64_t text_mb = 2048;
  /// FRRouting's JSON can be one line.
  std::uint64_t line_kb = 1 << 20;
  std::uint64_t request_kb = 8192;
  std::uint64_t requests_per_second = 100'000;
  std::uint64_t clients = 512;
  std::uint64_t roots = 4096;
};

struct LimitName {
  std::string_view name;
  std::uint64_t Limits::*value;
  std::int64_t most = std::int64_t{1} << 40;
};

inline constexpr std::array<LimitName, 11> kLimitNames{{{"lsas", &Limits::lsas},
                                                        {"instances", &Limits::instances},
                                                        {"memory_mb", &Limits::memory_mb},
                                                        {"reassembly_mb", &Limits::reassembly_mb},
                                                        {"nesting", &Limits::nesting, UINT8_MAX},
                                                        {"text_mb", &Limits::text_mb},
                                                        {"line_kb", &Limits::line_kb},
                                                        {"request_kb", &Limits::request_kb},
                                                        {"requests_per_second", &Limits::requests_per_second},
                                                        {"clients", &Limits::clients},
                                                        {"roots", &Limits::roots}}};

}  // namespace weir
