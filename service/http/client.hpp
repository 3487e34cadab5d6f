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
    /// Only weir's own, under the names in `header`.
    Fields headers;
  };

  /// The token and the file may be empty. Throws std::runtime_error for a URL that is not
  /// `http[s]://HOST[:PORT][/PATH]`.
  Client(const std::string& url, std::string token, std::string ca_file);

  /// Calls `on_head`, and then `on_body` with each piece as it comes, passing on what they throw. Throws Unreachable
  /// after a silence longer than `patience`, and std::runtime_error for a certificate that is not trusted.
  /// With a body it is a POST.
  void ask(const std::string& path, const Fields& parameters, const std::string& body, std::chrono::seconds patience,
           const std::function<void(const Head&)>& on_head, const std::function<void(std::string_view)>& on_body) const;

 private:
  std::string url_;
  bool tls_ = false;
  std::string host_;
  std::uint16_t port_ = 0;
  /// For a service behind a proxy.
  std::string base_path_;
  std::string token_;
  std::string ca_file_;
};

}  // namespace weir::http
