// Requests and replies as plain values, so that only the server and the client know the HTTP library.
#pragma once

#include <functional>
#include <map>
#include <stdexcept>
#include <string>
#include <vector>

namespace weir::http {

using Fields = std::multimap<std::string, std::string>;

namespace status {
constexpr int kOk = 200, kBadRequest = 400, kUnauthorized = 401, kForbidden = 403, kNotFound = 404,
              kMethodNotAllowed = 405, kConflict = 409, kTooLarge = 413, kUriTooLong = 414, kTooManyRequests = 429,
              kInternalError = 500, kUnavailable = 503;
}

/// docs/api.md describes each of these headers.
namespace header {
constexpr const char* kSynchronised = "Weir-Synchronised";
constexpr const char* kStaleSince = "Weir-Stale-Since";
constexpr const char* kWarning = "Weir-Warning";
constexpr const char* kNote = "Weir-Note";
constexpr const char* kCheck = "Weir-Check";
constexpr const char* kCheckReason = "Weir-Check-Reason";
constexpr const char* kSettling = "Weir-Settling";
constexpr const char* kVersion = "Weir-Version";
constexpr const char* kAge = "Weir-Age";
constexpr const char* kRetryAfter = "Retry-After";
}  // namespace header

constexpr const char* kJson = "application/json";

struct Request {
  Fields parameters;
  std::string body;
  std::string last_event_id;
  /// False while the request is on a thread that serves other clients too.
  bool may_wait = false;
};

/// Where a streamed body goes. Both methods throw once the client has gone or the server is stopping.
class Output {
 public:
  virtual ~Output() = default;
  /// Blocks while the client is slow.
  virtual void write(std::string_view text) = 0;
  /// Call this now and then during long work that writes nothing. Any thread may.
  virtual void require_client() = 0;
};

struct Reply {
  int status = status::kOk;
  Fields headers;
  std::string content_type = kJson;
  std::string body;
  /// If set, this writes the body in place of `body`. It runs after the headers are sent, so if it throws, the client
  /// sees a reply that is cut short.
  std::function<void(Output&)> stream;
};

/// Becomes the reply `{"error": ...}`.
class Error : public std::runtime_error {
 public:
  Error(int status, const std::string& cause) : std::runtime_error(cause), status_(status) {}
  /// An error for which the client should just ask again in a moment.
  static Error temporary(int status, const std::string& cause) {
    Error error(status, cause);
    error.is_temporary_ = true;
    return error;
  }
  int status() const { return status_; }
  bool is_temporary() const { return is_temporary_; }

 private:
  int status_;
  bool is_temporary_ = false;
};

/// Replaces each byte that is not printable ASCII with `?`, so that the text is safe in a header or on a terminal.
inline std::string printable(std::string text) {
  for (char& letter : text) {
    if (letter < ' ' || letter > '~') letter = '?';
  }
  return text;
}

}  // namespace weir::http
