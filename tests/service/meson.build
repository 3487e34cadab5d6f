subdir('config')
subdir('bgp')
subdir('http')
subdir('daemon')
