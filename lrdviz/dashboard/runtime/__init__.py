"""What keeps a page live.

Read `jobs.py` first, for how work leaves the server's loop, and `loop.py` for how its result comes back.
`queues.py` sorts that work by its cost, and `memory.py` gives memory back when a class has left.
`bridge.py` writes a chart into a Bokeh figure. `connection.py` recovers from a lost connection, and
`kernel.py` tells of a notebook's lost kernel. `capacity.py` bounds the visitors and their uploads.
`patches.py` and `shortcuts.py` hold all that relies on the insides of Panel or Bokeh.
"""
