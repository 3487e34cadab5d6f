// A vector of which a snapshot costs almost nothing, for results that other threads read while a batch rewrites them.
#pragma once

#include <array>
#include <cassert>
#include <cstdint>
#include <memory>
#include <utility>
#include <vector>

#include "base/memory.hpp"

namespace weir {

/// The values lie in pages of 64, and a directory lists 64 pages. A snapshot shares all pages and directories with the
/// vector. The first write to a page after a snapshot copies that page and its directory, so a snapshot never changes.
///
/// Pages have no reference counts, since touching 64 counts to copy one directory would cost more than a small repair
/// of the routes. Instead, the pages that are replaced between two snapshots go on one list. A snapshot keeps alive the
/// list that began with it, and each list keeps alive the next. So an old snapshot also holds on to every page that has
/// been replaced since, and should not be kept for long.
///
/// One thread at a time uses the vector. Any number may read a snapshot meanwhile, and it may outlive the vector.
template <typename Value, typename Index = std::size_t>
class PagedVector {
  static constexpr std::size_t kPageSize = 64, kDirectorySize = 64;
  using Page = std::array<Value, kPageSize>;
  struct Directory;

 public:
  /// Different threads may write to different blocks of this many values at once, each with a BlockWriter.
  static constexpr std::size_t kBlockSize = kPageSize * kDirectorySize;
  /// Holds what the writes to one block have replaced, until it is given to finish().
  class BlockWriter {
    friend class PagedVector;
    std::vector<Page*> pages_;
    Directory* directory_ = nullptr;
  };

  PagedVector() = default;
  explicit PagedVector(std::size_t size) { grow_to(size); }
  /// Copies every page.
  PagedVector(const PagedVector& other) : PagedVector(other.size_) {
    for (std::size_t page = 0; page < page_count(); ++page) *page_at(page) = *other.page_at(page);
  }
  PagedVector(PagedVector&& other) noexcept { *this = std::move(other); }
  PagedVector& operator=(PagedVector&& other) noexcept {
    std::swap(directories_, other.directories_);
    std::swap(size_, other.size_);
    std::swap(snapshots_taken_, other.snapshots_taken_);
    std::swap(replaced_, other.replaced_);
    std::swap(is_snapshot_, other.is_snapshot_);
    std::swap(changed_, other.changed_);
    return *this;
  }
  ~PagedVector() {
    if (is_snapshot_) return;
    if (replaced_) {
      replaced_->last_directories = std::move(directories_);
    } else {
      free_with_pages(directories_);
    }
  }

  std::size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  const Value& operator[](Index index) const {
    const auto at = static_cast<std::size_t>(index);
    assert(at < size_);
    return (*page_at(at / kPageSize))[at % kPageSize];
  }
  /// Starts to fetch all that write() would copy.
  void prefetch_page(Index index) const {
    const auto at = static_cast<std::size_t>(index);
    const auto prefetch_whole = [](const auto* object) {
      for (std::size_t byte = 0; byte < sizeof *object; byte += 64)
        prefetch_line(reinterpret_cast<const char*>(object) + byte);
    };
    prefetch_whole(directories_[at / kBlockSize]);
    prefetch_whole(page_at(at / kPageSize));
  }
  void prefetch(Index index) const {
    if (static_cast<std::size_t>(index) < size_) prefetch_line(&(*this)[index]);
  }

  /// Returns the value for the caller to change, until the next snapshot.
  Value& write(Index index) {
    const auto at = static_cast<std::size_t>(index);
    if (is_shared(at)) copy_page(at / kPageSize);
    return (*page_at(at / kPageSize))[at % kPageSize];
  }
  Value& write(Index index, BlockWriter& writer) {
    const auto at = static_cast<std::size_t>(index);
    if (is_shared(at)) copy_page(at / kPageSize, writer);
    return (*page_at(at / kPageSize))[at % kPageSize];
  }
  /// Call this from one thread, after the writes.
  void finish(const BlockWriter& writer) {
    if (writer.directory_ != nullptr) replaced_->directories.emplace_back(writer.directory_);
    for (Page* page : writer.pages_) replaced_->pages.emplace_back(page);
    changed_ |= !writer.pages_.empty();
  }
  /// Adds values of `Value{}`. The vector never shrinks.
  void grow_to(std::size_t size) {
    if (size <= size_) return;
    while (page_count() * kPageSize < size) add_page();
    size_ = size;
    changed_ = true;
  }
  void push_back(Value value) {
    grow_to(size_ + 1);
    write(static_cast<Index>(size_ - 1)) = std::move(value);
  }

  /// False if the last snapshot is still equal to the vector.
  bool changed() const { return changed_; }
  /// Returns the values as they are now. The result must only be read.
  PagedVector snapshot() {
    if (changed_) {
      auto next = std::make_shared<Replaced>();
      if (replaced_) replaced_->next = next;
      replaced_ = std::move(next);
      ++snapshots_taken_;
      changed_ = false;
    }
    PagedVector shared;
    shared.is_snapshot_ = true;
    shared.directories_ = directories_;
    shared.size_ = size_;
    shared.replaced_ = replaced_;
    return shared;
  }

 private:
  struct Directory {
    /// The count of snapshots when the directory was made. If that has grown since, a snapshot shares the directory.
    std::uint64_t made_after = 0;
    /// A bit for each page that was made since the directory was, and that no snapshot shares.
    std::uint64_t unshared = 0;
    std::array<Page*, kDirectorySize> pages{};
  };

  /// What the vector has stopped using since one snapshot, and before the next. No reader looks inside.
  struct Replaced {
    ~Replaced() {
      free_with_pages(last_directories);
      // A long chain of lists is freed in a loop, since recursion could overflow the stack.
      thread_local std::shared_ptr<Replaced>* rest_of_chain = nullptr;
      if (rest_of_chain != nullptr) {
        *rest_of_chain = std::move(next);
        return;
      }
      rest_of_chain = &next;
      while (next) std::exchange(next, nullptr).reset();
      rest_of_chain = nullptr;
    }

    std::vector<std::unique_ptr<Page>> pages;
    std::vector<std::unique_ptr<Directory>> directories;
    /// What the vector held when it was destroyed.
    std::vector<Directory*> last_directories;
    std::shared_ptr<Replaced> next;
  };

  static void free_with_pages(const std::vector<Directory*>& directories) {
    for (const Directory* directory : directories) {
      for (const Page* page : directory->pages) delete page;
      delete directory;
    }
  }

  static std::uint64_t bit_of(std::size_t page) { return std::uint64_t{1} << page % kDirectorySize; }
  std::size_t page_count() const { return (size_ + kPageSize - 1) / kPageSize; }
  Page* page_at(std::size_t page) const { return directories_[page / kDirectorySize]->pages[page % kDirectorySize]; }

  bool is_shared(std::size_t at) const {
    assert(at < size_ && !is_snapshot_);
    const Directory& directory = *directories_[at / kBlockSize];
    return directory.made_after != snapshots_taken_ || (directory.unshared & bit_of(at / kPageSize)) == 0;
  }

  /// Copies the page's directory if a snapshot shares it. Returns the old one in that case, and otherwise null.
  Directory* replace_directory(std::size_t page) {
    Directory*& directory = directories_[page / kDirectorySize];
    if (directory->made_after == snapshots_taken_) return nullptr;
    return std::exchange(directory, new Directory{snapshots_taken_, 0, directory->pages});
  }
  /// Copies a page in a directory that no snapshot shares, and returns the old page.
  Page* replace_page(std::size_t page) {
    Directory& directory = *directories_[page / kDirectorySize];
    Page* const old = std::exchange(directory.pages[page % kDirectorySize], new Page(*page_at(page)));
    directory.unshared |= bit_of(page);
    return old;
  }

  Directory& unshared_directory(std::size_t page) {
    if (Directory* old = replace_directory(page)) replaced_->directories.emplace_back(old);
    return *directories_[page / kDirectorySize];
  }

  [[gnu::noinline]] void copy_page(std::size_t page) {
    unshared_directory(page);
    replaced_->pages.emplace_back(replace_page(page));
    changed_ = true;
  }
  [[gnu::noinline]] void copy_page(std::size_t page, BlockWriter& writer) {
    if (Directory* old = replace_directory(page)) writer.directory_ = old;
    writer.pages_.push_back(replace_page(page));
  }

  [[gnu::noinline]] void add_page() {
    const std::size_t page = page_count();
    if (page / kDirectorySize == directories_.size()) {
      auto directory = std::make_unique<Directory>(Directory{snapshots_taken_});
      directories_.push_back(nullptr);
      directories_.back() = directory.release();
    }
    Directory& directory = unshared_directory(page);
    directory.pages[page % kDirectorySize] = new Page{};
    directory.unshared |= bit_of(page);
    size_ = (page + 1) * kPageSize;
  }

  std::vector<Directory*> directories_;
  std::size_t size_ = 0;
  std::uint64_t snapshots_taken_ = 0;
  /// The list that began with the last snapshot. Null before the first.
  std::shared_ptr<Replaced> replaced_;
  bool is_snapshot_ = false;
  bool changed_ = true;
};

}  // namespace weir
