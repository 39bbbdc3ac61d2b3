"""A whole recording in, a whole recording and a report of what was done out."""
