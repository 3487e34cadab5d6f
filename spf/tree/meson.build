spf_tree = declare_dependency(
  dependencies: spf_graph,
  link_with: static_library('spf_tree',
    'first_hops.cpp', 'hop_sets.cpp', 'horizon.cpp', 'region.cpp', 'sweep.cpp', 'tree.cpp', 'tree_large.cpp', 'tree_repair.cpp',
    'tree_small.cpp',
    dependencies: spf_graph, cpp_pch: precompiled['tree']))
