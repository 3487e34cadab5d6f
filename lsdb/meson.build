lsdb_sources = files('feed.cpp', 'huge_pages.cpp', 'reclaimer.cpp', 'record.cpp', 'store.cpp', 'table.cpp')
lsdb = declare_dependency(
  dependencies: [tlv, threads],
  link_with: static_library('lsdb', lsdb_sources, dependencies: [tlv, dpdk],
    # As one file, so that the calls for each LSA are inlined.
    override_options: 'unity=on'))
