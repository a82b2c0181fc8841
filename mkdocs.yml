site_name: pystatmod
site_description: R's statmod, dglm, glm and gam(family=gammals) in Python
theme:
  name: material
  font: false
  palette:
    primary: blue grey
    accent: indigo
  features:
    - navigation.footer
    - navigation.tabs
    - toc.follow
    - toc.integrate
extra_css: [site.css]
hooks: [scripts/site_hooks.py]

nav:
  - Home: index.md
  - Guides:
      - Migrating an R script: migrating.md
      - Reproducing results: reproducing.md
      - Cross-checking: crosscheck.md
      - Tweedie models: tweedie.md
      - Scanning markers: scan.md
  - Topics:
      - Formulas: formulas.md
      - Reading data: reading-data.md
      - Linear models: linear-models.md
      - Additive models: gam.md
      - Upgrading from 0.1.0: upgrading.md
  - Beside R:
      - R's defects: defects.md
      - Other differences: differences.md
      - Versions of R: r-versions.md
      - Agreement: agreement.md
      - Speed: speed.md
  - API:
      - Overview: api.md
      - api/models.md
      - api/dglm.md
      - api/gam.md
      - api/methods.md
      - api/families.md
      - api/statmod.md
      - api/tweedie.md
      - api/distributions.md
      - api/random.md
      - api/formulas.md
      - api/data.md
      - api/plots.md
      - api/classes.md
      - api/crosscheck.md
  - Contributing: contributing.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - md_in_html
  - pymdownx.highlight:
      line_spans: line
      pygments_lang_class: true
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

plugins:
  - search
  - mkdocstrings:
      custom_templates: docs/.templates
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            extensions: ["scripts/site_hooks.py:RunTimeDetails"]
            filters: ["!^_"]
            heading_level: 3
            # site.css wraps a signature to the width of the screen.
            line_length: 10000
            separate_signature: true
            show_bases: false
            show_labels: false
            show_overloads: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
