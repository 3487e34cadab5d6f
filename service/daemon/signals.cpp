#include "service/daemon/signals.hpp"

#include <sys/signalfd.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <system_error>

namespace weir::service {

Signals::Signals() {
  // A client that hangs up, a closed log or a file at its size limit should fail one write, not kill the process.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  sigset_t handled;
  sigemptyset(&handled);
  for (const int number : {SIGTERM, SIGINT, SIGHUP}) sigaddset(&handled, number);
  pthread_sigmask(SIG_BLOCK, &handled, nullptr);
  signals_.reset(signalfd(-1, &handled, SFD_CLOEXEC | SFD_NONBLOCK));
  if (signals_.number() < 0) throw std::system_error(errno, std::generic_category(), "cannot wait for signals");
}

Signals::Request Signals::wait(std::chrono::milliseconds timeout) const {
  std::array<pollfd, 2> ready{{{signals_.number(), POLLIN, 0}, wakeup_.interest()}};
  poll(ready.data(), ready.size(), static_cast<int>(timeout.count()));
  wakeup_.clear();
  signalfd_siginfo signal{};
  if (read(signals_.number(), &signal, sizeof signal) != sizeof signal) return Request::none;
  return signal.ssi_signo == SIGHUP ? Request::reload : Request::stop;
}

void Signals::wake() const { wakeup_.set(); }

}  // namespace weir::service
