// service/web/ holds the map: a page that runs in the browser and asks the HTTP API. The build embeds the page's files
// in the program as constant data, which any thread may read.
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
