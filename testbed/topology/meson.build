topology = declare_dependency(
  dependencies: dataplane,
  link_with: static_library('topology',
    'flood.cpp', 'graphml.cpp', 'lsa_contents.cpp', 'network.cpp', 'networks.cpp', 'originator.cpp', 'providers.cpp',
    'shapes.cpp', 'wiring.cpp',
    dependencies: [dataplane, dependency('pugixml')], cpp_pch: precompiled['topology']))
