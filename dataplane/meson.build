subdir('packet')
subdir('capture')
subdir('port')
subdir('ingest')
