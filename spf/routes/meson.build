spf = declare_dependency(
  dependencies: spf_tree,
  link_with: static_library('spf',
    'root_state.cpp', 'route_probe.cpp', 'route_selector.cpp', 'routing_table.cpp', 'table_snapshot.cpp',
    dependencies: spf_tree, cpp_pch: precompiled['domain']))
