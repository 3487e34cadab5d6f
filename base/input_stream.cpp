#include "base/input_stream.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <stdio_ext.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/input_error.hpp"

namespace weir {
namespace {

/// Small enough to stay in the cache between the kernel's copy and ours.
constexpr std::size_t kBufferSize = 128 * 1024;
constexpr std::uint16_t kGzipMagic = 0x1f8b;
constexpr int kGzipWindowBits = 16 + MAX_WBITS;

int open_input(const std::string& path) {
  return path == "-" ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
}

bool readable(int descriptor, int timeout_ms) {
  pollfd request{.fd = descriptor, .events = POLLIN};
  return poll(&request, 1, timeout_ms) > 0;
}

}  // namespace

InputStream::InputStream(const std::string& path)
    : name_(path == "-" ? "standard input" : path), descriptor_{open_input(path)} {
  struct stat status {};
  if (descriptor_.number() < 0 || fstat(descriptor_.number(), &status) != 0) {
    throw InputError(fmt::format("{}: cannot open: {}", name_, std::strerror(errno)));
  }
  if (S_ISDIR(status.st_mode)) throw InputError(fmt::format("{}: is a directory; name the files in it", name_));
  if (S_ISREG(status.st_mode)) size_ = status.st_size;

  stdio_buffer_.resize(std::min<std::uint64_t>(kBufferSize, size_.value_or(kBufferSize) + BUFSIZ));
  file_.reset(fopencookie(this, "r", {.read = read_for_stdio}));
  if (!file_) throw std::bad_alloc();
  std::setvbuf(file(), stdio_buffer_.data(), _IOFBF, stdio_buffer_.size());
  __fsetlocking(file(), FSETLOCKING_BYCALLER);
  if (read16(peek(2), 0) == kGzipMagic) start_inflating();
}

InputStream::~InputStream() {
  if (inflater_) inflateEnd(&*inflater_);
}

void InputStream::start_inflating() {
  compressed_.swap(peeked_);
  const auto already_read = static_cast<uInt>(compressed_.size());
  compressed_.resize(stdio_buffer_.size());
  inflater_ = z_stream{.next_in = compressed_.data(), .avail_in = already_read};
  if (inflateInit2(&*inflater_, kGzipWindowBits) != Z_OK) throw std::bad_alloc();
}

Bytes InputStream::peek(std::size_t size) {
  while (peeked_.size() < size) {
    Buffer more(size - peeked_.size());
    more.resize(read_decoded(more));
    if (more.empty()) break;
    append(peeked_, more);
  }
  return slice(peeked_, 0, size);
}

void InputStream::rethrow_failure() const {
  if (failure_) std::rethrow_exception(failure_);
}

ssize_t InputStream::read_for_stdio(void* stream, char* out, std::size_t size) {
  InputStream& self = *static_cast<InputStream*>(stream);
  if (!self.peeked_.empty()) {
    const auto count = static_cast<ssize_t>(std::min(size, self.peeked_.size()));
    std::copy_n(self.peeked_.begin(), count, out);
    self.peeked_.erase(self.peeked_.begin(), self.peeked_.begin() + count);
    return count;
  }
  try {
    return static_cast<ssize_t>(self.read_decoded({reinterpret_cast<std::uint8_t*>(out), size}));
  } catch (...) {
    // An exception must not unwind through stdio and libpcap, so rethrow_failure() throws it later.
    self.failure_ = std::current_exception();
    return -1;
  }
}

std::size_t InputStream::read_raw(Space out) {
  if (!size_ && before_waiting_ && !readable(descriptor_.number(), 0)) before_waiting_();
  while (true) {
    const ssize_t count = read(descriptor_.number(), out.data(), out.size());
    if (count >= 0) {
      position_ += count;
      return count;
    }
    if (errno == EAGAIN) {
      readable(descriptor_.number(), -1);
    } else if (errno != EINTR) {
      throw InputError(fmt::format("{}: cannot read: {}", name_, std::strerror(errno)));
    }
  }
}

std::size_t InputStream::read_inflated(Space out) {
  z_stream& zlib = *inflater_;
  zlib.next_out = out.data();
  zlib.avail_out = static_cast<uInt>(out.size());
  while (zlib.avail_out == out.size() && damage_.empty()) {
    inside_member_ = inside_member_ || zlib.avail_in > 0;
    const int status = inflate(&zlib, Z_SYNC_FLUSH);
    if (status == Z_STREAM_END) {
      // Another member may follow (RFC 1952 §2.2).
      inflateReset(&zlib);
      inside_member_ = false;
    } else if (status == Z_BUF_ERROR) {
      zlib.next_in = compressed_.data();
      zlib.avail_in = static_cast<uInt>(read_raw(compressed_));
      if (zlib.avail_in > 0) continue;
      if (inside_member_) damage_ = "the gzip data is cut short";
      break;
    } else if (status != Z_OK) {
      damage_ = fmt::format("the gzip data is damaged ({})", zlib.msg != nullptr ? zlib.msg : zError(status));
    }
  }
  return out.size() - zlib.avail_out;
}

}  // namespace weir
