test('tlv', executable('tlv_test', 'checksum_test.cpp', 'layout_test.cpp', 'validate_test.cpp',
  dependencies: [gtest, tlv], override_options: quick_to_build), timeout: 120)
