"""The pages, in the order of the menu. A new one is a module with a `register`, and a name here."""

from ecgweb.web.pages import clean, explore, lessons, not_found_404, papers, tradeoff

PAGES = (explore, tradeoff, clean, papers, lessons, not_found_404)
