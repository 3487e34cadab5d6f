test('base', executable('base_test', 'hash_test.cpp', 'paged_vector_test.cpp', 'stagger_test.cpp',
  dependencies: [gtest, base, threads]))
