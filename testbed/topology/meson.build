topology = declare_dependency(
  dependencies: dataplane,
  link_with: static_library('topology',
    'flood.cpp', 'graphml.cpp', 'originator.cpp', 'shapes.cpp',
    dependencies: [dataplane, dependency('pugixml')], cpp_pch: common_headers))
