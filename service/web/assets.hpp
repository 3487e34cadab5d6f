// The page's files, which are built into the program.
#pragma once

#include <span>
#include <string_view>

namespace weir::web {

struct Asset {
  std::string_view path;
  std::string_view content_type;
  std::string_view bytes;
};

std::span<const Asset> assets();

/// The browser loads nothing from elsewhere, and runs no script that came as data. Cytoscape.js sets inline styles.
constexpr const char* kContentPolicy =
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'";

}  // namespace weir::web
