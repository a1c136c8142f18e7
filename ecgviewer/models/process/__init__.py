"""The process that runs torch for the window, and the link to it. Neither side imports Qt."""
