// A thread for each request that may have to wait. A few are kept for later requests, because on busy cores the kernel
// runs a thread that wakes at once, and makes a new one wait some milliseconds for its turn.
#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <future>
#include <list>
#include <mutex>

namespace weir::http {

class RequestThreads {
 public:
  /// Waits for the work that has been given.
  ~RequestThreads();

  /// Starts the work now, whatever other work is running. The work may lower its thread's priority. Any thread may call
  /// this. Throws std::system_error if the system has no thread to give.
  void run(std::function<void()> work);

 private:
  void serve(std::function<void()> work);
  /// Returns nothing if the thread should end.
  std::function<void()> wait_for_work();

  std::mutex mutex_;
  std::condition_variable wake_;
  /// It is never longer than there are waiting threads.
  std::deque<std::function<void()>> queue_;
  std::size_t waiting_ = 0;
  bool stopping_ = false;
  std::list<std::future<void>> threads_;
};

}  // namespace weir::http
