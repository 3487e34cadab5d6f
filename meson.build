project('weir', 'cpp',
  version: '0.1.0',
  meson_version: '>=1.0',
  default_options: ['cpp_std=c++20', 'buildtype=release', 'b_ndebug=if-release', 'b_staticpic=false',
                    'warning_level=2', 'werror=true'])

cpp = meson.get_compiler('cpp')
add_project_arguments('-Wno-missing-field-initializers', language: 'cpp')
# The sanitizers and clang-tidy take each target as one file, to read its headers once. There, one file's private names
# are in sight of the next.
add_project_arguments(get_option('unity') == 'off' ? '-Wshadow' : '-Wno-subobject-linkage', language: 'cpp')
top = include_directories('.')

threads = dependency('threads')
fmt = dependency('fmt')
tbb = dependency('tbb')
# DPDK's headers warn under C++20.
dpdk = dependency('libdpdk', include_type: 'system')

# A sanitizer brings its own allocator.
sanitized = get_option('b_sanitize') != 'none'
jemalloc = sanitized ? [] : dependency('jemalloc')

# A folder uses only those before it.
subdir('tlv')
subdir('lsdb')
subdir('spf')
subdir('speaker')
subdir('dataplane')
subdir('engine')
subdir('testbed')
subdir('tools')

# Here, so that it is build/weir.
weir = executable('weir', 'tools/cli/main.cpp',
  link_with: [cli, cli_text], dependencies: [service, testbed, allocator_settings])

subdir('tests')
subdir('bench')
