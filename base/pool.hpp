// Objects that are costly to make, and that serve one thread at a time.
#pragma once

#include <functional>
#include <memory>
#include <mutex>
#include <vector>

namespace weir {

/// Any thread may borrow. The pool grows to the number of objects that are in use at once, and must outlive the loans.
template <typename Object>
class Pool {
  struct GiveBack {
    Pool* pool;
    void operator()(Object* object) const {
      const std::lock_guard lock(pool->mutex_);
      pool->idle_.emplace_back(object);
    }
  };

 public:
  using Loan = std::unique_ptr<Object, GiveBack>;

  explicit Pool(std::function<std::unique_ptr<Object>()> make) : make_(std::move(make)) {}

  Loan borrow() {
    std::unique_lock lock(mutex_);
    if (idle_.empty()) {
      // With this room, giving the object back cannot fail.
      idle_.reserve(++made_);
      lock.unlock();
      return {make_().release(), {this}};
    }
    Loan loan(idle_.back().release(), {this});
    idle_.pop_back();
    return loan;
  }

 private:
  std::function<std::unique_ptr<Object>()> make_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Object>> idle_;
  std::size_t made_ = 0;
};

}  // namespace weir
