lsdb = declare_dependency(
  dependencies: [tlv, threads],
  link_with: static_library('lsdb',
    'feed.cpp', 'reclaimer.cpp', 'record.cpp', 'store.cpp', 'table.cpp',
    dependencies: [tlv, threads, dpdk], cpp_pch: precompiled['lsas']))
