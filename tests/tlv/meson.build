test('tlv', executable('tlv_test',
  'address_test.cpp', 'checksum_test.cpp', 'layout_test.cpp', 'validate_test.cpp', 'views_test.cpp',
  dependencies: [gtest, tlv], cpp_pch: precompiled['lsas_tests']), timeout: 120)
