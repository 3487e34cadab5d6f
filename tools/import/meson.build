# Routers' text dumps, and operators' sheets.
text_import = declare_dependency(
  dependencies: engine,
  link_with: [
    static_library('text_import',
      'bird_lsas.cpp', 'bird_state.cpp', 'circuits.cpp', 'commands.cpp', 'csv.cpp', 'diagnosis.cpp', 'draft.cpp',
      'dump_set.cpp', 'encode.cpp', 'encode_opaque.cpp', 'encode_v2.cpp', 'encode_v3.cpp', 'frr_json.cpp',
      'labelled_text.cpp', 'names.cpp', 'phrases.cpp', 'repeats.cpp',
      dependencies: [engine, json], override_options: quick_to_build),
    # These see every byte.
    static_library('text_scanning', 'saved_text.cpp', 'pattern.cpp', 'terminal.cpp',
      dependencies: dataplane, override_options: 'unity=on')])
