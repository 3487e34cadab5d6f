test('testbed',
  executable('testbed_test',
    'assessment_test.cpp', 'conformance_test.cpp', 'flood_test.cpp', 'forwarding_test.cpp', 'graphml_test.cpp',
    'observed_emulator.cpp', 'procedure_test.cpp', 'property_test.cpp', 'shapes_test.cpp',
    dependencies: [emulation, test_files, gtest], cpp_pch: precompiled['testbed_tests']),
  timeout: 300)
