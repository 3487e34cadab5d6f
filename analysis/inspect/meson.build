analysis_inspect = declare_dependency(
  dependencies: spf,
  link_with: static_library('analysis_inspect',
    'border_router.cpp', 'cables.cpp', 'feed_gaps.cpp', 'forwarding_path.cpp', 'gaps.cpp', 'link_listing.cpp',
    'partition.cpp', 'path_search.cpp', 'paths.cpp', 'reflection.cpp', 'te_index.cpp', 'topology_listing.cpp',
    dependencies: spf, cpp_pch: precompiled['domain']))
