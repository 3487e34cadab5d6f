# By itself, since Highway compiles the file several times over, which a precompiled header or a unity build would upset.
highway = dependency('libhwy', include_type: 'system')
lane_kernel = static_library('lane_kernel', 'lane_kernel.cpp',
  dependencies: [spf_graph, highway], override_options: ['unity=off'])

spf_tree = declare_dependency(
  dependencies: spf_graph,
  link_with: static_library('spf_tree',
    'contraction.cpp', 'first_hops.cpp', 'hop_sets.cpp', 'horizon.cpp', 'labels.cpp', 'lane_labels.cpp', 'lanes.cpp',
    'many_roots.cpp', 'region.cpp', 'sweep.cpp', 'tree.cpp', 'tree_large.cpp', 'tree_repair.cpp', 'tree_small.cpp',
    link_with: lane_kernel, dependencies: spf_graph, cpp_pch: precompiled['tree']))
