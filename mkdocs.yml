site_name: causalrisk
site_description: Causal Bayesian-network models of operational risk
strict: true
use_directory_urls: false  # so that site/index.html can be read from a folder, with no server

nav:
  - Start:
      - index.md
      - tutorial.md
      - examples.md
  - Running a workshop:
      - workshop.md
      - maps.md
      - elicitation.md
      - beliefs.md
  - Asking and setting limits:
      - questions.md
      - reverse.md
      - limits.md
      - indicators.md
      - priorities.md
      - compare.md
      - doubt.md
      - years.md
  - Data:
      - loss-data.md
      - combining.md
      - learning.md
      - emerging.md
      - tables.md
      - networks.md
  - Reference:
      - model-file.md
      - distributions.md
      - dependence.md
      - simulation.md
      - python.md
      - editing.md
      - api.md
      - server.md
      - architecture.md
  - Validation:
      - report.md
      - method.md
      - choices.md
      - method-model.md
      - method-engine.md
      - method-inversion.md
      - method-simulation.md
      - method-doubt.md
      - method-limits.md
      - method-fitting.md
      - method-bayes.md
      - backtest.md
      - capital.md
      - benchmarks.md
      - glossary.md
      - bibliography.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # the theme would fetch its fonts
  palette: {primary: blue grey}
  features: [navigation.tabs, navigation.footer, content.code.copy]

extra_css: [manual.css]
hooks: [manual/formulas.py, manual/api.py, manual/linked_files.py, manual/search.py]

markdown_extensions:
  - toc:
      permalink: true
      toc_depth: 3
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # the same anchors as on GitHub
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search:
      separator: '[\s\-,:=\[\]()"`/]+|\.(?!\d)'  # so that model.with_horizon(3) is found as with_horizon
      pipeline: [stopWordFilter, trimmer]
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            show_labels: false
            show_overloads: false
            extensions: [manual/signatures.py]
