site_name: dsom
site_description: Self-organizing maps for data known only by pairwise dissimilarities
# So that the site also opens from the disk.
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false # which would come from the network
extra_css: [site.css]
nav:
  - Home: index.md
  - tutorial.md
  - choosing.md
  - Examples:
      - examples/table.md
      - examples/counts.md
      - examples/sequences.md
      - examples/molecules.md
  - Guide:
      - methods.md
      - pictures.md
      - formats.md
      - metrics.md
      - glossary.md
  - Reference:
      - api.md
      - reference.md
      - algorithm.md
      - performance.md
  - The study:
      - workflow.md
      - reproduction.md
  - development.md
exclude_docs: tools/
hooks: [docs/tools/hooks.py]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions: [pymdownx.superfences]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            inherited_members: true
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_source: false
