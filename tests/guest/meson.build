# A sanitizer's shadow memory does not fit in the guest.
if sanitized
  subdir_done()
endif

test('guest',
  executable('guest_test', 'guest.cpp', 'package_test.cpp', 'pci_test.cpp',
    cpp_args: '-DWEIR_BUILD_DIR="@0@"'.format(meson.project_build_root()),
    dependencies: [lab, program_runner, gtest], cpp_pch: precompiled['lsas_tests']),
  depends: weir, timeout: 1200)
