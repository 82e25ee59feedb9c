site_name: geoconv
site_description: Exact conversion between ECEF, latitude and longitude, map grids and more
site_dir: build/site
use_directory_urls: false  # so that the pages open from a folder too
hooks: [docs/reference.py]
exclude_docs: "*.py*"
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy]
markdown_extensions:
  - tables
  - pymdownx.superfences
  - toc: {permalink: true}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            inherited_members: true
            merge_init_into_class: true
            separate_signature: true
            show_signature_annotations: true
            show_overloads: false
            show_root_heading: true
            show_root_full_path: false
            show_bases: false
            show_source: false
            members_order: source
nav:
  - Start:
      - Welcome: index.md
      - install.md
      - recipes.md
  - Tasks:
      - command.md
      - files.md
      - library.md
      - arrays.md
      - geoid.md
      - datums.md
      - grids.md
      - frames.md
      - inertial.md
      - motion.md
      - bodies.md
      - plots.md
      - Formats: [excel.md, parquet.md, nmea.md, maps.md, gis.md, orbits.md]
      - geometry.md
      - migrating.md
  - Concepts:
      - concepts.md
      - systems.md
      - accuracy.md
      - speed.md
  - Reference:
      - reference/commands.md
      - reference/functions.md
      - reference/classes.md
      - reference/results.md
      - reference/geometry.md
      - reference/others.md
      - maintaining.md
