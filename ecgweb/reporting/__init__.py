"""Results as sentences, JSON and figures, for the page, the command line and Python alike."""
