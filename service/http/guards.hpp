// Which requests are turned away before their route is looked at.
#pragma once

#include <chrono>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

namespace weir::http {

/// Stops a page elsewhere from using a browser to reach the service, by DNS rebinding or a cross-site request. `hosts`
/// are the service's names, in lower case. An empty header is an absent one.
std::optional<std::string> why_foreign(const std::string& host, const std::string& origin,
                                       const std::vector<std::string>& hosts);

/// A token bucket that holds one second's worth. Any thread may use it.
class RateLimit {
 public:
  explicit RateLimit(std::uint64_t per_second) : rate_(static_cast<double>(per_second)), tokens_(rate_) {}
  bool admits();

 private:
  std::mutex mutex_;
  double rate_;
  double tokens_;
  std::chrono::steady_clock::time_point filled_ = std::chrono::steady_clock::now();
};

}  // namespace weir::http
