// Asks a running service, over HTTP or TLS.
#pragma once

#include <chrono>

#include "service/http/message.hpp"

namespace weir::http {

/// The service was not reached, or its reply was cut short. A later attempt may fare better.
class Unreachable : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class Client {
 public:
  struct Head {
    int status = 0;
    /// Only the headers that weir defines, which namespace `header` lists.
    Fields headers;
  };

  /// `token` and `ca_file` may be empty. Throws std::runtime_error for a URL that is not
  /// `http[s]://HOST[:PORT][/PATH]`.
  Client(const std::string& url, std::string token, std::string ca_file);

  /// Sends a GET, or a POST if there is a body. Calls `on_head`, and then `on_body` with each piece as it arrives, and
  /// passes on what they throw. Throws Unreachable after a silence longer than `timeout`, and std::runtime_error for a
  /// certificate that is not trusted.
  void ask(const std::string& path, const Fields& parameters, const std::string& body, std::chrono::seconds timeout,
           const std::function<void(const Head&)>& on_head, const std::function<void(std::string_view)>& on_body) const;

 private:
  std::string url_;
  bool tls_ = false;
  std::string host_;
  std::uint16_t port_ = 0;
  /// The path that a proxy serves the API under.
  std::string base_path_;
  std::string token_;
  std::string ca_file_;
};

}  // namespace weir::http
