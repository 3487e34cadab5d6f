# The configuration.

# The BGP-LS exporter.
