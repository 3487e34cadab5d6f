// One client's socket, plain or TLS, with bounds on how long and how large its requests may be.
#pragma once

#include <openssl/types.h>
#include <sys/types.h>

#include <array>
#include <chrono>
#include <memory>
#include <span>
#include <string>

namespace weir::http {

using TlsContext = std::shared_ptr<SSL_CTX>;

/// Throws InputError, which names the file at fault.
TlsContext load_tls(const std::string& certificate, const std::string& private_key);

/// One thread uses a connection, and another may interrupt its waits with shutdown(2). The caller closes the socket.
class Connection {
 public:
  /// Makes the TLS handshake if there is a context. If the handshake fails, so does every read.
  Connection(int socket, const TlsContext& tls);
  Connection(const Connection&) = delete;
  Connection& operator=(const Connection&) = delete;
  ~Connection();

  int socket() const { return socket_; }
  /// Sets the allowance: reads fail after this many more bytes, or this much more time.
  void allow(std::size_t bytes, std::chrono::seconds time);
  /// Waits for a byte, within the allowance.
  bool readable();
  /// These return as read(2) and write(2) do.
  ssize_t read(std::span<char> into);
  ssize_t write(std::span<const char> bytes);
  bool hung_up() const;

 private:
  using Clock = std::chrono::steady_clock;
  /// Retries a non-blocking call until it succeeds or fails, or the deadline passes.
  template <typename Call>
  ssize_t complete(short events, Clock::time_point deadline, Call call);

  int socket_;
  std::unique_ptr<SSL, void (*)(SSL*)> tls_;
  bool failed_ = false;
  std::size_t allowance_ = 0;
  Clock::time_point deadline_;
  std::array<char, 16384> buffer_{};
  std::span<const char> unread_;
};

}  // namespace weir::http
