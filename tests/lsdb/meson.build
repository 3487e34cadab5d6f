test('lsdb', executable('lsdb_test', 'concurrency_test.cpp', 'hash_test.cpp', 'live_blocks.cpp', 'stagger_test.cpp', 'store_test.cpp',
  dependencies: [gtest, lsdb], override_options: quick_to_build), timeout: 300)
