fuzz_targets = declare_dependency(
  dependencies: [query, bgp, model, capture_wrappers],
  link_with: static_library('fuzz_targets',
    'inputs.cpp', 'link_state_targets.cpp', 'session_targets.cpp', 'spf_target.cpp', 'text_targets.cpp',
    'wire_targets.cpp',
    link_with: [spf_harness, simulation], dependencies: [query, bgp, model, capture_wrappers],
    cpp_pch: precompiled['store']))

test('fuzz', executable('fuzz_test', 'fuzz_test.cpp', dependencies: [fuzz_targets, gtest]),
  timeout: 300)

# It needs Clang. See tools/fuzz.
executable('fuzzer', 'libfuzzer.cpp', dependencies: fuzz_targets, link_args: '-fsanitize=fuzzer', build_by_default: false)
