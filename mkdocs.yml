site_name: ECG Filter Lab
# The site can then be read from a folder, with no server.
use_directory_urls: false

theme:
  name: readthedocs
  # It would be loaded from another host.
  highlightjs: false
extra_css: [docs/site.css]

hooks: [docs/site_files.py]
watch: [README.md, ecgweb]

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            separate_signature: true
            show_root_heading: true
            show_source: false

markdown_extensions:
  - pymdownx.superfences
  - toc:
      # The same anchors as GitHub's.
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } }

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

# Paths are from the root of the repository: see docs/site_files.py.
nav:
  - Home: README.md
  - Guides:
      - docs/guides/teach.md
      - docs/guides/clean.md
      - docs/guides/device.md
      - docs/guides/own-filter.md
      - docs/glossary.md
  - Using the lab:
      - docs/dashboard.md
      - docs/clean-page.md
      - docs/cleaning.md
      - docs/files.md
      - docs/teaching.md
      - docs/hosting.md
      - docs/python.md
      - docs/python-reference.md
      - docs/settings.md
  - Filters and methods:
      - docs/filters.md
      - docs/hum-tracker.md
      - docs/canceller.md
      - docs/your-own-filter.md
      - docs/exports.md
      - docs/methods.md
      - docs/intervals.md
      - docs/papers.md
      - data/README.md
  - The project:
      - docs/performance.md
      - docs/architecture.md
      - docs/extending.md
      - CONTRIBUTING.md
      - SECURITY.md
      - CHANGELOG.md
