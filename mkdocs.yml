site_name: fjsp
site_description: Flexible job-shop scheduling in Python
site_dir: out/site
use_directory_urls: false
strict: true
exclude_docs: |
  *.py
  __pycache__/
not_in_nav: |
  examples/
  citation.md
  licence.md
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
hooks: [docs/site_hooks.py]

theme:
  name: material
  font: false # So that the site asks no other host for anything.
  features: [content.code.copy, navigation.footer, navigation.sections]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_options: { warn_missing_types: false, returns_named_value: false }
            filters: ["!^_", "!^model_config$"]
            inherited_members: false
            members_order: source
            separate_signature: true
            show_bases: true
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Tutorials:
      - tutorials/first-shop.md
      - tutorials/checking-a-plan.md
      - tutorials/factory-week.md
      - tutorials/own-objective.md
      - tutorials/dolgoa.md
  - Topics:
      - modelling.md
      - rules.md
      - solving.md
      - checking.md
      - pictures.md
      - spreadsheets.md
      - planning.md
      - factory.md
      - board.md
      - files.md
      - extending.md
      - experiments.md
  - Reference:
      - command-line.md
      - columns.md
      - Python API:
          - api/fjsp.md
          - api/io.md
          - api/optimizers.md
          - api/swarm.md
          - api/visual.md
          - api/experiments.md
          - api/learning.md
          - api/board.md
      - glossary.md
      - changelog.md
  - Background:
      - search.md
      - benchmarks.md
      - paper.md
      - architecture.md
      - contributing.md
