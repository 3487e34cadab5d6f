// An engine's database as a pcapng file, which Wireshark and every weir command open.
#pragma once

#include "engine/engine.hpp"

namespace weir {

/// Replaces the file atomically, and returns the number of LSAs. If it throws, the old file is untouched.
std::uint64_t write_snapshot(const Engine& engine, const std::string& path);

/// Feeds the file to an engine that has no device, and returns when it was taken. Throws dataplane::InputError if it
/// is no snapshot, is not whole, or has a later format version.
Timestamp read_snapshot(Engine& engine, const std::string& path);

}  // namespace weir
