# The model network and its oracle. They keep the build's optimisation, since the property tests spend their time here.
model = declare_dependency(
  dependencies: tlv,
  link_with: static_library('model',
    'area_graph.cpp', 'lsas.cpp', 'network.cpp', 'oracle_links.cpp', 'oracle_routes.cpp', 'originator.cpp',
    'random_network.cpp',
    dependencies: tlv))
