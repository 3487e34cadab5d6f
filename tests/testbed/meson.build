test('testbed',
  executable('testbed_test',
    'assessment_test.cpp', 'conformance_test.cpp', 'procedure_test.cpp', 'property_test.cpp', 'stage.cpp',
    'topology_test.cpp',
    dependencies: [emulation, capture_wrappers, gtest], override_options: quick_to_build),
  timeout: 300)
