test('tlv', executable('tlv_test', 'checksum_test.cpp', 'layout_test.cpp', 'validate_test.cpp',
  dependencies: [gtest, tlv], override_options: test_options), timeout: 120)
