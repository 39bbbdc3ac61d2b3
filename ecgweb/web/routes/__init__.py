"""The HTTP routes beside the pages: downloads, slides, uploads and health."""
