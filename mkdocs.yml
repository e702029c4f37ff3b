site_name: nespcore
theme:
  name: readthedocs
  highlightjs: false
use_directory_urls: false
exclude_docs: requirements.txt
validation:
  anchors: warn
nav:
  - Tutorial: index.md
  - Terms and symbols: terms.md
  - Reading catalogues: catalogs.md
  - Downloading: downloading.md
  - Command line: cli.md
  - Batches and clusters: batches.md
  - Methods: methods.md
  - The ETAS model: etas.md
  - Forecasts: forecasts.md
  - Declustering: declustering.md
  - Inference: inference.md
  - What the papers claim: claims.md
  - Sequences and moving windows: sequences.md
  - Figures: figures.md
  - Saved studies: saved-studies.md
  - API: api.md
  - Validation: validation.md
  - Performance: performance.md
  - Installing: installing.md
  - Upgrading: upgrading.md
  - Architecture: architecture.md
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            allow_inspection: false
            docstring_style: numpy
            docstring_options: { warnings: false }
            docstring_section_style: list
            show_root_heading: true
            show_source: false
            show_bases: false
            heading_level: 3
