// An engine's database as a pcapng file, which Wireshark and every weir command open.
#pragma once

#include "engine/engine.hpp"

namespace weir {

/// Replaces the file atomically, and returns the number of LSAs. Any threads may call it at once. If it throws,
/// as std::system_error on a full disk, the file is still a whole snapshot.
std::uint64_t write_snapshot(const Engine& engine, const std::string& path);

/// Feeds the file to an engine that has no device, and returns when it was taken. Throws InputError if it
/// is no snapshot, is not whole, or has a later format version; discard the engine then. It calls sync().
Timestamp read_snapshot(Engine& engine, const std::string& path);

}  // namespace weir
