// Saves and loads an engine's database as a pcapng file of LS Updates, which Wireshark and every weir command can open.
#pragma once

#include "engine/engine.hpp"

namespace weir {

/// Replaces the file atomically, and returns the number of LSAs written. Several threads may call it at once. If it
/// throws, for example std::system_error on a full disk, the file at `path` is still a whole snapshot.
std::uint64_t write_snapshot(const Engine& engine, const std::string& path);

/// Feeds the file to an engine that has no device, calls sync(), and returns the time at which the snapshot was taken.
/// Throws InputError if the file is not a snapshot, is damaged, or has a later format version. The engine may then hold
/// part of the file, so discard it.
Timestamp read_snapshot(Engine& engine, const std::string& path);

}  // namespace weir
