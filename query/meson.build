query = declare_dependency(
  dependencies: text_import,
  link_with: static_library('query',
    'check_report.cpp', 'check_rows.cpp', 'detail_opaque.cpp', 'detail_v2.cpp', 'detail_v3.cpp', 'directory.cpp',
    'drain_check.cpp', 'drain_rows.cpp', 'impact.cpp', 'link_choice.cpp', 'listing.cpp', 'lsa_detail.cpp',
    'lsdb_rows.cpp', 'neighborhood.cpp', 'other_protocols.cpp', 'page.cpp', 'path_report.cpp', 'query.cpp',
    'ranking_report.cpp', 'rows.cpp', 'search.cpp', 'selection.cpp', 'what_if_page.cpp', 'what_if_report.cpp',
    'what_if_rows.cpp',
    dependencies: [text_import, json], cpp_pch: common_headers))
