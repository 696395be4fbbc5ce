"""What keeps a page live: jobs, the loop, the bridge to Bokeh, and the patches."""
