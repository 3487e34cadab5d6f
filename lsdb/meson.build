# It is built as one file, so that the calls for each LSA are inlined.
lsdb = declare_dependency(
  dependencies: [tlv, threads],
  link_with: static_library('lsdb',
    'feed.cpp', 'reclaimer.cpp', 'record.cpp', 'store.cpp', 'table.cpp',
    dependencies: [tlv, threads, dpdk], override_options: 'unity=on'))
