test('lsdb', executable('lsdb_test', 'concurrency_test.cpp', 'live_blocks.cpp', 'store_test.cpp',
  dependencies: [gtest, lsdb], cpp_pch: precompiled['lsas_tests']), timeout: 300)
