// The bytes of a file or pipe, inflated if they are gzipped.
#pragma once

#include <zlib.h>

#include <cstdio>
#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "base/bytes.hpp"
#include "base/descriptor.hpp"

namespace weir {

/// This class calls inflate() itself, since zlib's gzread() waits to fill its buffer, and so would hold back what a
/// pipe has already delivered.
class InputStream {
 public:
  /// `-` is standard input. Throws InputError.
  explicit InputStream(const std::string& path);
  InputStream(const InputStream&) = delete;
  InputStream& operator=(const InputStream&) = delete;
  ~InputStream();

  /// The first `size` bytes, or fewer if the input is shorter. Call this only before reading file(), which yields the
  /// same bytes again.
  Bytes peek(std::size_t size);
  std::FILE* file() const { return file_.get(); }
  /// Call this if the reader closes file() itself, as libpcap does. The reader must close it before this object is
  /// destroyed.
  void disown_file() { static_cast<void>(file_.release()); }
  /// Call this after a short read of file(). It throws the error that caused it, unless that was the end of the data.
  void rethrow_failure() const;
  /// Sets a function to call whenever a read of a pipe is about to block.
  void before_waiting(std::function<void()> callback) { before_waiting_ = std::move(callback); }

  const std::string& name() const { return name_; }
  /// What is wrong with the gzip data that ended the stream, if anything.
  const std::string& damage() const { return damage_; }
  /// These two count compressed bytes. A pipe has no size.
  std::optional<std::uint64_t> size() const { return size_; }
  std::uint64_t position() const { return position_; }

 private:
  using Space = std::span<std::uint8_t>;

  static ssize_t read_for_stdio(void* stream, char* out, std::size_t size);
  void start_inflating();
  // Each of these waits for at least one byte, and returns zero at the end of the data.
  std::size_t read_raw(Space out);
  std::size_t read_inflated(Space out);
  std::size_t read_decoded(Space out) { return inflater_ ? read_inflated(out) : read_raw(out); }

  std::string name_;
  Descriptor descriptor_;
  std::optional<std::uint64_t> size_;
  std::uint64_t position_ = 0;
  std::function<void()> before_waiting_;
  Buffer peeked_;
  std::optional<z_stream> inflater_;
  Buffer compressed_;
  bool inside_member_ = false;
  std::string damage_;
  std::exception_ptr failure_;
  std::vector<char> stdio_buffer_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_{nullptr, std::fclose};
};

}  // namespace weir
