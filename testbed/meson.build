subdir('topology')
subdir('emulation')
subdir('lab')
subdir('scenario')
