testbed = declare_dependency(
  dependencies: dataplane,
  link_with: static_library('testbed', 'flood.cpp', 'graphml.cpp', 'originator.cpp', 'shapes.cpp',
    dependencies: [dataplane, dependency('pugixml')]))
