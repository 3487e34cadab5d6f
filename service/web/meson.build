page_files = files('page/index.html', 'page/style.css', 'page/api.js', 'page/dom.js', 'page/drains.js', 'page/graph.js',
  'page/look.js', 'page/main.js', 'page/paths.js', 'page/search.js', 'page/selection.js', 'page/view.js')

# Without the graph library the page says so, and all else works.
libraries = []
if find_program('npm', required: get_option('map')).found()
  fetched = run_command(files('fetch-libraries'), meson.current_build_dir() / 'npm', files('package-lock.json'),
    check: get_option('map').enabled())
  if fetched.returncode() == 0
    libraries += meson.current_build_dir() / 'npm/libraries.js'
  else
    warning('npm could not fetch the graph library, so the map is left out:', fetched.stderr())
  endif
endif

page_source = custom_target('page_source', input: page_files, output: 'page_source.cpp',
  command: [find_program('python3'), files('embed.py'), '@OUTPUT@', '@INPUT@', libraries],
  depend_files: 'package-lock.json')

web = declare_dependency(
  link_with: static_library('page', page_source, include_directories: top, override_options: 'unity=off'))
