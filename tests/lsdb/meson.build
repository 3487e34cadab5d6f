test('lsdb', executable('lsdb_test', 'concurrency_test.cpp', 'live_blocks.cpp', 'store_test.cpp',
  dependencies: [gtest, lsdb], override_options: quick_to_build), timeout: 300)
