"""The page's state: its address, the edits that change it, and the callbacks that follow it."""
