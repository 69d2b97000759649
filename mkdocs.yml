site_name: bayesrisk
site_description: Risk curves from a few destructive tests
theme: readthedocs
validation:
  anchors: warn
  omitted_files: warn
exclude_docs: |
  *.py
  __pycache__/
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            extensions: [docs/show_defaults.py]
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            line_length: 88
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false
nav:
  - index.md
  - Tutorial: tutorial.md
  - Life data: life-data.md
  - A whole study: whole-study.md
  - Into a paper: paper.md
  - Your own PyMC model: own-model.md
  - The local page: local-page.md
  - Using it:
      - tables.md
      - families.md
      - terms.md
      - bands.md
      - priors.md
      - sampling.md
      - influence.md
      - severities.md
      - studies.md
      - planning.md
      - figures.md
      - migrating.md
      - papers.md
  - Reference:
      - command-line.md
      - api.md
      - combinations.md
      - warnings.md
      - files.md
  - Evidence:
      - validation.md
      - coverage.md
      - benchmarks.md
  - architecture.md
