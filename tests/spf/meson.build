# The harness has no gtest in it, and keeps the build's optimisation.
spf_harness = static_library('spf_harness', 'compare.cpp', 'listener.cpp', 'scenario.cpp', 'trial.cpp',
  dependencies: [model, analysis])

test('spf', executable('spf_test',
  'describe_test.cpp', 'horizon_test.cpp', 'incremental_test.cpp', 'property_test.cpp', 'routes_test.cpp',
  'scale_test.cpp', 'shutdown_test.cpp', 'withdrawals_test.cpp',
  link_with: spf_harness, dependencies: [gtest, model, analysis], override_options: quick_to_build), timeout: 900)
