// The fixture of the configuration's tests, which loads a file from text.
#pragma once

#include <gmock/gmock.h>

#include <fstream>

#include "base/input_error.hpp"
#include "service/config/config.hpp"
#include "tests/support/files.hpp"

namespace weir::service {

/// A minimal configuration. It has four lines, so whatever a test appends begins at line 5.
inline const std::string kBase = "router_id = '192.0.2.2'\n[[interface]]\nport = 'eth1'\naddress = '192.0.2.2/30'\n";
inline const std::string kMirror = "[[port]]\ndevice = 'eth1'\npassive = true\n";

inline RouterId router(std::string_view text) { return RouterId{parse_dotted_quad(text).value()}; }

class ConfigTest : public testing::Test {
 protected:
  std::string write(const std::string& name, const std::string& text) {
    std::ofstream(folder_.path() + '/' + name) << text;
    return folder_.path() + '/' + name;
  }

  Config load(const std::string& text, RunFlags flags = {}) {
    if (!text.empty()) flags.config = write("f", text);
    return load_config(flags);
  }

  /// Returns the error message, with the scratch folder removed from its paths, or "accepted" if there is no error.
  std::string fault(const std::string& text, const RunFlags& flags = {}) {
    try {
      load(text, flags);
    } catch (const InputError& error) {
      std::string message = error.what();
      for (std::size_t at = 0; (at = message.find(folder_.path())) != std::string::npos;) {
        message.erase(at, folder_.path().size() + 1);
      }
      return message;
    }
    return "accepted";
  }

  void expect_faults(const std::vector<std::pair<std::string, std::string>>& cases) {
    for (const auto& [text, start] : cases) EXPECT_THAT(fault(text), testing::StartsWith(start)) << text;
  }

  test::ScratchDirectory folder_;
};

}  // namespace weir::service
