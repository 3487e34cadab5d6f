spf = declare_dependency(
  dependencies: spf_tree,
  link_with: static_library('spf',
    'address_costs.cpp', 'distance_probe.cpp', 'root_state.cpp',
    'route_probe.cpp', 'route_selector.cpp', 'route_store.cpp', 'routing_table.cpp',
    'table_group.cpp', 'table_snapshot.cpp',
    dependencies: spf_tree, cpp_pch: precompiled['domain']))
