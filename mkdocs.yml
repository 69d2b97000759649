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
  - Start here:
      - Injury tests: tutorial.md
      - Life data: life-data.md
      - Your own PyMC model: own-model.md
      - The local page: local-page.md
  - The table and the model:
      - tables.md
      - families.md
      - terms.md
      - severities.md
      - priors.md
  - The result:
      - bands.md
      - influence.md
      - paper.md
  - More than one fit:
      - whole-study.md
      - studies.md
      - planning.md
  - Reference:
      - command-line.md
      - api.md
      - warnings.md
      - figures.md
      - files.md
      - combinations.md
      - migrating.md
      - papers.md
  - Evidence:
      - validation.md
      - sampling.md
      - coverage.md
      - benchmarks.md
  - architecture.md
