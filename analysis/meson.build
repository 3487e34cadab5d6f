subdir('inspect')
subdir('drain')
subdir('whatif')
