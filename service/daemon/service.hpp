// The service/daemon/ folder is the process of `weir run`. It puts an engine on live ports, starts the HTTP API and the
// BGP-LS sessions, and keeps snapshots.
//
// The thread that calls run() becomes the main thread. It handles signals, writes the speaker's events to the log, and
// saves snapshots, all of which may block. The dataplane, the engine, the API and BGP each have their own threads, and
// the last two reach the database through Databases.
#pragma once

#include "service/config/config.hpp"

namespace weir::service {

/// Serves until SIGTERM or SIGINT, and throws if the service cannot start or continue. Call it before starting any
/// thread, since it blocks those signals and only later threads inherit the mask. Returns false if `--check-host` found
/// something missing.
bool run(const RunFlags& flags);

}  // namespace weir::service
