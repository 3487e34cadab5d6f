# The OSPF neighbour.

# Authentication and the link layer.

# BGP-LS.
