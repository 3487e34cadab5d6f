subdir('config')
subdir('bgp')
subdir('http')
