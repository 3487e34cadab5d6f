// Sorts items by their range of vertices (kRangeBits), in parallel.
#pragma once

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <memory>
#include <span>
#include <vector>

#include "base/memory.hpp"

namespace weir::spf {

/// A counting sort. The items of one range keep the order in which they were given.
template <typename Item>
class RangeLists {
 public:
  /// The items come in parts. for_each_in(part, visit) must call visit(const Item&, range) for each item of that part,
  /// with a range below `ranges`. It is called twice for each part, first to count.
  template <typename ForEachIn>
  RangeLists(std::size_t parts, std::size_t ranges, ForEachIn for_each_in) : starts_(ranges + 1) {
    // Each task takes consecutive parts, and has its own place to write in each range's list.
    const std::size_t tasks = std::min<std::size_t>(parts, tbb::this_task_arena::max_concurrency());
    std::vector<std::vector<std::size_t>> places(tasks, std::vector<std::size_t>(ranges));
    const auto for_each_item = [&](auto visit) {
      tbb::parallel_for(std::size_t{0}, tasks, [&](std::size_t task) {
        std::size_t* const place = places[task].data();
        for (std::size_t part = task * parts / tasks; part < (task + 1) * parts / tasks; ++part) {
          for_each_in(part, [&](const Item& item, std::size_t range) { visit(item, place[range]); });
        }
      });
    };
    for_each_item([](const Item& /*item*/, std::size_t& count) { ++count; });
    for (std::size_t range = 0; range < ranges; ++range) {
      std::size_t end = starts_[range];
      for (std::vector<std::size_t>& place : places) end += std::exchange(place[range], end);
      starts_[range + 1] = end;
    }
    items_.reset(static_cast<Item*>(::operator new(starts_.back() * sizeof(Item))));
    for_each_item([first = items_.get()](const Item& item, std::size_t& place) {
      // There are too many lists for the CPU to notice that each is written in order.
      prefetch_line_to_write(reinterpret_cast<const char*>(first + place) + 128);
      new (first + place++) Item(item);
    });
  }

  std::span<const Item> operator[](std::size_t range) const {
    return {items_.get() + starts_[range], items_.get() + starts_[range + 1]};
  }

 private:
  static_assert(std::is_trivially_destructible_v<Item>);
  struct Free {
    void operator()(Item* items) const { ::operator delete(items); }
  };

  std::vector<std::size_t> starts_;
  /// A vector would first be filled with zeros, by one thread.
  std::unique_ptr<Item, Free> items_;
};

}  // namespace weir::spf
