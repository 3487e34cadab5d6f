#include "tools/service/signals.hpp"

#include <poll.h>
#include <sys/eventfd.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <system_error>

namespace weir::service {

Signals::Signals() {
  // A client that hangs up, a closed log and a file past its limit are errors of that one write.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  sigset_t wanted;
  sigemptyset(&wanted);
  for (const int number : {SIGTERM, SIGINT, SIGHUP}) sigaddset(&wanted, number);
  pthread_sigmask(SIG_BLOCK, &wanted, nullptr);
  signals_ = signalfd(-1, &wanted, SFD_CLOEXEC | SFD_NONBLOCK);
  nudges_ = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
  if (signals_ < 0 || nudges_ < 0) throw std::system_error(errno, std::generic_category(), "cannot wait for signals");
}

Signals::~Signals() {
  close(signals_);
  close(nudges_);
}

Signals::Wish Signals::wait(std::chrono::milliseconds longest) const {
  std::array<pollfd, 2> ready{{{signals_, POLLIN, 0}, {nudges_, POLLIN, 0}}};
  poll(ready.data(), ready.size(), static_cast<int>(longest.count()));
  eventfd_t count = 0;
  eventfd_read(nudges_, &count);
  signalfd_siginfo signal{};
  if (read(signals_, &signal, sizeof signal) != sizeof signal) return Wish::none;
  return signal.ssi_signo == SIGHUP ? Wish::reload : Wish::stop;
}

void Signals::nudge() const { eventfd_write(nudges_, 1); }

}  // namespace weir::service
