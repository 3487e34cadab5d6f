// Preloaded into weir. The wall clock is a day ahead while the file WEIR_CLOCK_JUMP exists.
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdlib>
#include <ctime>

extern "C" int clock_gettime(clockid_t clock_id, timespec* tp) noexcept {
  const auto status = static_cast<int>(syscall(SYS_clock_gettime, clock_id, tp));
  const char* file = clock_id == CLOCK_REALTIME ? std::getenv("WEIR_CLOCK_JUMP") : nullptr;
  if (file != nullptr && syscall(SYS_faccessat, -1, file, F_OK) == 0) tp->tv_sec += 86400;
  return status;
}
