"""What each tab is built on.

`board.py` has the cycle of options, frame and paint, so read it first. `page.py` adds the visitor's state, to
make a tab. `large_plots.py` shows a lesson's plots or an enlarged one. `simulation.py` runs work that arrives
after a frame, and `downloads.py` offers a trace as a file.
"""
