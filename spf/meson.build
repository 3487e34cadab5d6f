subdir('graph')
subdir('tree')
subdir('routes')
