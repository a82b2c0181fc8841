site_name: pystatmod
site_description: R's statmod, dglm, glm and gam(family=gammals) in Python
theme:
  name: readthedocs
  hljs_languages: [r]
  navigation_depth: 3

nav:
  - Overview: index.md
  - Guides:
      - migrating.md
      - reproducing.md
      - crosscheck.md
  - Topics:
      - formulas.md
      - reading-data.md
      - gam.md
      - scan.md
  - Reference:
      - api.md
      - agreement.md
      - differences.md
      - speed.md
      - contributing.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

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
            heading_level: 3
            separate_signature: true
            show_root_full_path: false
            show_root_heading: true
            show_source: false
            filters: ["!^_"]
