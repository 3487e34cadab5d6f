test('fed_weir',
  executable('fed_weir_test', 'fed_weir_test.cpp',
    cpp_args: '-DWEIR_BUILD_DIR="@0@"'.format(meson.project_build_root()),
    dependencies: [service_bgp, bgp_peers, model, lab, gtest]),
  depends: weir, timeout: 600)
