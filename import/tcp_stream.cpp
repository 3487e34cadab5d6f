#include "import/tcp_stream.hpp"

namespace weir::import {

void TcpStream::add(std::uint32_t sequence, Bytes data, Buffer& out) {
  if (data.empty()) return;
  if (!next_) next_ = sequence;
  Buffer& known = early_[offset_ + static_cast<std::int32_t>(sequence - *next_)];
  if (data.size() > known.size()) {
    waiting_bytes_ += data.size() - known.size();
    known.assign(data.begin(), data.end());
  }
  deliver(out);
}

void TcpStream::note_sent(std::uint32_t sequence) {
  if (next_) sent_ = std::max(sent_, offset_ + static_cast<std::int32_t>(sequence - *next_));
}

void TcpStream::skip_gap(Buffer& out) {
  if (early_.empty()) return;
  *next_ += static_cast<std::uint32_t>(early_.begin()->first - offset_);
  offset_ = early_.begin()->first;
  deliver(out);
}

void TcpStream::deliver(Buffer& out) {
  while (!early_.empty() && early_.begin()->first <= offset_) {
    const auto segment = early_.extract(early_.begin());
    const Bytes fresh = slice(segment.mapped(), static_cast<std::size_t>(offset_ - segment.key()));
    append(out, fresh);
    waiting_bytes_ -= segment.mapped().size();
    offset_ += std::ssize(fresh);
    *next_ += static_cast<std::uint32_t>(fresh.size());
  }
}

}  // namespace weir::import
