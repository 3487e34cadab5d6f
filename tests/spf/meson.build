# The harness has no GoogleTest in it, so that the fuzzer can use it too.
spf_harness = static_library('spf_harness', 'compare.cpp', 'listener.cpp', 'scenario.cpp', 'trial.cpp',
  dependencies: [model, analysis], cpp_pch: precompiled['spf_harness'])

test('spf', executable('spf_test',
  'describe_test.cpp', 'horizon_test.cpp', 'incremental_test.cpp', 'many_roots_test.cpp', 'property_test.cpp',
  'routes_test.cpp', 'scale_test.cpp', 'shutdown_test.cpp', 'withdrawals_test.cpp',
  link_with: spf_harness, dependencies: [gtest, model, analysis, highway], cpp_pch: precompiled['spf_tests']), timeout: 900)
