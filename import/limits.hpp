// Every limit that a user may set with `--limit NAME=N` or under [limits]. docs/limits.md describes each one.
#pragma once

#include "dataplane/packet/capacity.hpp"

namespace weir {

struct Limits : dataplane::IngestLimits {
  /// The largest size of one text file, after decompression.
  std::uint64_t text_mb = 2048;
  /// The longest line of a text file. The default is large because FRRouting can print all of its JSON on one line.
  std::uint64_t line_kb = 1 << 20;
  std::uint64_t request_kb = 8192;
  std::uint64_t requests_per_second = 100'000;
  std::uint64_t clients = 512;
  std::uint64_t roots = 4096;
  /// How many what-ifs a service works on at once.
  std::uint64_t what_ifs = 4;
  /// The memory for the copies of the database on which a service answers slow queries.
  std::uint64_t query_mb = 2048;
};

/// Ties a limit's name to its member of Limits, and gives the highest value that it may be set to.
struct LimitName {
  std::string_view name;
  std::uint64_t Limits::*value;
  std::int64_t most = std::int64_t{1} << 40;
};

inline constexpr std::array<LimitName, 13> kLimitNames{{{"lsas", &Limits::lsas},
                                                        {"instances", &Limits::instances},
                                                        {"memory_mb", &Limits::memory_mb},
                                                        {"reassembly_mb", &Limits::reassembly_mb},
                                                        {"nesting", &Limits::nesting, UINT8_MAX},
                                                        {"text_mb", &Limits::text_mb},
                                                        {"line_kb", &Limits::line_kb},
                                                        {"request_kb", &Limits::request_kb},
                                                        {"requests_per_second", &Limits::requests_per_second},
                                                        {"clients", &Limits::clients},
                                                        {"roots", &Limits::roots},
                                                        {"what_ifs", &Limits::what_ifs},
                                                        {"query_mb", &Limits::query_mb}}};

}  // namespace weir
