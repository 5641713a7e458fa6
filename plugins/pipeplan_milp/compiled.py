"""How this package's functions of arrays are compiled."""

from pipeplan import compiler

# None of them allocates, and counting references would take longer than the sums.
compiled = compiler(nogil=True, _nrt=False, forceinline=True)
