# The manual. It is opened from disk, so it uses nothing that needs a server or the network.
site_name: ECG Viewer
site_dir: build/manual
use_directory_urls: false
exclude_docs: "*.py"
theme:
  name: readthedocs
  highlightjs: false
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - tables
  - pymdownx.superfences
  - pymdownx.snippets:
      base_path: !relative $config_dir
      check_paths: true
plugins:
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_options: { warn_missing_types: false, returns_multiple_items: false }
            filters: ["!^_"]
            heading_level: 3
            show_root_toc_entry: false
            show_source: false
nav:
  - Start here: index.md
  - Using the window:
      - guide.md
      - formats.md
      - review.md
      - edits.md
      - browsing.md
      - tuning.md
      - predictions.md
      - export.md
      - figures.md
  - Methods and figures:
      - analysis.md
      - beats.md
      - rhythms.md
      - intervals.md
      - spectra.md
      - models.md
      - systems.md
      - comparison.md
      - benchmarks.md
      - citations.md
  - Programs:
      - install.md
      - reference.md
      - api.md
      - training.md
      - architecture.md
      - changelog.md
