spf_graph = declare_dependency(
  dependencies: [lsdb, tbb],
  link_with: static_library('spf_graph',
    'alteration.cpp', 'area.cpp', 'area_editor.cpp', 'area_features.cpp', 'change_set.cpp', 'describe.cpp', 'domain.cpp',
    'graph.cpp', 'host_names.cpp', 'link_notes.cpp', 'link_rules.cpp', 'link_rules_bulk.cpp', 'note_editor.cpp',
    'pairing.cpp', 'prefix_index.cpp', 'prefix_table.cpp', 'range_editor.cpp', 'restarts.cpp', 'results.cpp',
    'single_links.cpp', 'survey.cpp', 'vertex_table.cpp',
    dependencies: [lsdb, tbb], cpp_pch: precompiled['graph']))
