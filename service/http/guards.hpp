// The checks that refuse a request before its route runs.
#pragma once

#include <chrono>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

namespace weir::http {

/// Returns a reason to refuse the request if its Host or Origin is not this service. That stops another site from
/// reaching the service through a browser, by DNS rebinding or a cross-site request. `hosts` are the service's names,
/// in lower case. Pass an empty string for a header that is absent.
std::optional<std::string> why_foreign(const std::string& host, const std::string& origin,
                                       const std::vector<std::string>& hosts);

/// A token bucket that holds one second's worth of requests. Any thread may use it.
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
