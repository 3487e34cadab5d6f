#include "service/http/connection.hpp"

#include <fcntl.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <poll.h>
#include <sys/socket.h>

#include <algorithm>
#include <system_error>

#include "base/input_error.hpp"

namespace weir::http {
namespace {

using namespace std::chrono_literals;

constexpr auto kHandshakeTime = 10s;
/// A write may stall for this long, because a person may be reading the reply in a pager.
constexpr auto kLongestStall = 300s;
constexpr auto kLingerTime = 1s;
constexpr std::size_t kLingerBytes = 16 << 20;

std::string tls_failure() {
  const unsigned long code = ERR_get_error();
  ERR_clear_error();
  if (ERR_SYSTEM_ERROR(code)) return std::generic_category().message(ERR_GET_REASON(code));
  const char* reason = ERR_reason_error_string(code);
  return reason != nullptr ? reason : "unknown cause";
}

}  // namespace

TlsContext load_tls(const std::string& certificate, const std::string& private_key) {
  if (certificate.empty() || private_key.empty()) throw InputError("TLS needs both a certificate and a private key");
  ERR_clear_error();
  TlsContext context(SSL_CTX_new(TLS_server_method()), SSL_CTX_free);
  if (!context) throw InputError("cannot start TLS: " + tls_failure());
  SSL_CTX_set_min_proto_version(context.get(), TLS1_2_VERSION);
  // Without this, OpenSSL would ask for a passphrase on the terminal.
  SSL_CTX_set_default_passwd_cb(context.get(), [](char*, int, int, void*) { return 0; });
  if (SSL_CTX_use_certificate_chain_file(context.get(), certificate.c_str()) != 1)
    throw InputError(certificate + ": cannot read a PEM certificate from it: " + tls_failure());
  if (SSL_CTX_use_PrivateKey_file(context.get(), private_key.c_str(), SSL_FILETYPE_PEM) != 1 ||
      SSL_CTX_check_private_key(context.get()) != 1) {
    throw InputError(private_key + ": cannot read the certificate's unencrypted PEM key from it: " + tls_failure());
  }
  return context;
}

template <typename Call>
ssize_t Connection::complete(short events, Clock::time_point deadline, Call call) {
  while (!failed_) {
    if (tls_) ERR_clear_error();
    const ssize_t result = call();
    if (result > 0) return result;
    if (tls_) {
      const int error = SSL_get_error(tls_.get(), static_cast<int>(result));
      failed_ = error != SSL_ERROR_WANT_READ && error != SSL_ERROR_WANT_WRITE;
      events = error == SSL_ERROR_WANT_READ ? POLLIN : POLLOUT;
    } else {
      failed_ = result == 0 || (errno != EAGAIN && errno != EINTR);
    }
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now());
    pollfd ready{socket_, events, 0};
    if (failed_ || left <= 0ms || poll(&ready, 1, static_cast<int>(left.count())) == 0) break;
  }
  return -1;
}

Connection::Connection(int socket, const TlsContext& tls)
    : socket_(socket), tls_(tls ? SSL_new(tls.get()) : nullptr, SSL_free) {
  fcntl(socket, F_SETFD, FD_CLOEXEC);
  fcntl(socket, F_SETFL, O_NONBLOCK);
  if (!tls) return;
  failed_ = !tls_ || SSL_set_fd(tls_.get(), socket) != 1 ||
            complete(POLLIN, Clock::now() + kHandshakeTime, [&] { return SSL_accept(tls_.get()); }) < 0;
}

Connection::~Connection() {
  if (failed_) return;
  if (tls_) SSL_shutdown(tls_.get());
  tls_.reset();
  shutdown(socket_, SHUT_WR);
  // Closing with a request's body unread would reset the connection, and lose the reply that refused it.
  allow(kLingerBytes, kLingerTime);
  while (readable()) {
    allowance_ -= std::min(allowance_, unread_.size());
    unread_ = {};
  }
}

void Connection::allow(std::size_t bytes, std::chrono::seconds time) {
  allowance_ = bytes;
  deadline_ = Clock::now() + time;
}

bool Connection::readable() {
  if (allowance_ == 0) return false;
  if (!unread_.empty()) return true;
  const ssize_t size = complete(POLLIN, deadline_, [&]() -> ssize_t {
    return tls_ ? SSL_read(tls_.get(), buffer_.data(), static_cast<int>(buffer_.size()))
                : recv(socket_, buffer_.data(), buffer_.size(), 0);
  });
  if (size > 0) unread_ = {buffer_.data(), static_cast<std::size_t>(size)};
  return size > 0;
}

ssize_t Connection::read(std::span<char> into) {
  if (!readable()) return -1;
  const std::size_t size = std::min({into.size(), unread_.size(), allowance_});
  std::copy_n(unread_.data(), size, into.data());
  unread_ = unread_.subspan(size);
  allowance_ -= size;
  return static_cast<ssize_t>(size);
}

ssize_t Connection::write(std::span<const char> bytes) {
  if (bytes.empty()) return 0;
  const ssize_t size = complete(POLLOUT, Clock::now() + kLongestStall, [&]() -> ssize_t {
    // One TLS record is written at a time, so that the time limit applies to each record and not to the whole reply.
    return tls_ ? SSL_write(tls_.get(), bytes.data(),
                            static_cast<int>(std::min<std::size_t>(bytes.size(), SSL3_RT_MAX_PLAIN_LENGTH)))
                : send(socket_, bytes.data(), bytes.size(), MSG_NOSIGNAL);
  });
  failed_ |= size < 0;
  return size;
}

bool Connection::hung_up() const {
  pollfd state{socket_, POLLRDHUP, 0};
  return failed_ || poll(&state, 1, 0) > 0;
}

}  // namespace weir::http
