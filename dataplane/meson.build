pcap = dependency('libpcap')
zlib = dependency('zlib')

dataplane = declare_dependency(
  dependencies: [speaker, cpp.find_library('rte_net_ring')],
  link_with: static_library('dataplane',
    'capacity.cpp', 'capture_reader.cpp', 'capture_writer.cpp', 'clash_detector.cpp', 'coordinator.cpp', 'device.cpp',
    'eal.cpp', 'ethdev_filters.cpp', 'feeder.cpp', 'framer.cpp', 'hearing.cpp', 'ingest.cpp', 'ingest_report.cpp',
    'input_stream.cpp', 'instance_map.cpp', 'kernel_drops.cpp', 'kernel_link.cpp', 'lanes.cpp', 'live_speaker.cpp',
    'mbuf_pool.cpp', 'on_link.cpp', 'packet_reader.cpp', 'pcap_format.cpp', 'pcapng_format.cpp', 'port.cpp',
    'port_setup.cpp', 'reassembler.cpp', 'receive_filter.cpp', 'snapshot_blocks.cpp', 'spreader.cpp', 'tally.cpp',
    'unwrap_ip.cpp', 'unwrap_link.cpp', 'worker.cpp',
    dependencies: [speaker, dpdk, pcap, zlib]))
