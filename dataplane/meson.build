pcap = dependency('libpcap')
zlib = dependency('zlib')

# A ring port needs these drivers, so they are linked. EAL's other plugins are loaded only when a device is opened.
# Nothing calls the mempool driver by name, so the linker must be told to keep it.
dpdk_drivers = declare_dependency(
  dependencies: cpp.find_library('rte_net_ring'),
  link_args: '-Wl,--push-state,--no-as-needed,-lrte_mempool_ring,--pop-state')

dataplane = declare_dependency(
  dependencies: [lsdb, dpdk_drivers],
  link_with: static_library('dataplane',
    'capture_reader.cpp', 'capture_writer.cpp', 'clash_detector.cpp', 'coordinator.cpp', 'eal.cpp',
    'eal_shortcuts.cpp', 'feeder.cpp', 'framer.cpp', 'ingest.cpp', 'ingest_report.cpp', 'input_stream.cpp',
    'instance_map.cpp', 'mbuf_pool.cpp', 'packet_reader.cpp', 'pcap_format.cpp', 'pcapng_format.cpp', 'port.cpp',
    'reassembler.cpp', 'tally.cpp', 'unwrap_ip.cpp', 'unwrap_link.cpp', 'worker.cpp',
    dependencies: [lsdb, dpdk, pcap, zlib]))
