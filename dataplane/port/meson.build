dataplane_port = declare_dependency(
  dependencies: [dataplane_packet, cpp.find_library('rte_net_ring')],
  link_with: static_library('dataplane_port',
    'device.cpp', 'eal.cpp', 'ethdev_filters.cpp', 'kernel_drops.cpp', 'kernel_link.cpp', 'mbuf_pool.cpp', 'port.cpp',
    'port_setup.cpp', 'receive_filter.cpp',
    dependencies: [dataplane_packet, cpp.find_library('rte_net_ring'), dpdk], cpp_pch: precompiled['lsas']))
