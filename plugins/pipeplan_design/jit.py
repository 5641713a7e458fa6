"""Compiles the short functions that a search calls for every design."""

from pipeplan import compiler

# None of these allocates. Counting references to their arrays would take most of their time,
# and giving up the GIL for so short a call would take longer than the call.
compiled = compiler(_nrt=False)
