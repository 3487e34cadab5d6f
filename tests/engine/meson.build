test('engine',
  executable('engine_test',
    'customers_test.cpp', 'engine_test.cpp', 'request_view_test.cpp', 'spf_backoff_test.cpp',
    sanitized ? [] : 'allocator_test.cpp',
    dependencies: [engine, topology, model, allocator_settings, gtest],
    cpp_pch: precompiled['engine_tests']),
  timeout: 300)

# A program of its own, since ThreadSanitizer cannot run the others.
test('races', executable('races_test', 'races_test.cpp', dependencies: [engine, topology, gtest]), timeout: 300)
