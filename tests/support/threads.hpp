// Runs work with a given number of TBB's threads, even if the machine has fewer cores.
#pragma once

#include <tbb/global_control.h>
#include <tbb/task_arena.h>

namespace weir::test {

template <typename Work>
void with_threads(unsigned threads, Work work) {
  const tbb::global_control most(tbb::global_control::max_allowed_parallelism, threads);
  tbb::task_arena(static_cast<int>(threads)).execute(work);
}

}  // namespace weir::test
