site_name: bayesrisk
site_description: Risk curves from a few destructive tests
theme: readthedocs
validation:
  anchors: warn
  omitted_files: warn
nav:
  - index.md
  - tutorial.md
  - Using it:
      - tables.md
      - families.md
      - bands.md
      - priors.md
      - influence.md
      - studies.md
      - planning.md
      - figures.md
      - migrating.md
  - Reference:
      - command-line.md
      - api.md
      - warnings.md
      - files.md
  - Evidence:
      - validation.md
      - coverage.md
      - benchmarks.md
  - architecture.md
