site_name: gdal-ceos-py
site_dir: build/site
strict: true
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  # The site loads nothing from other hosts.
  font: false
  features: [content.code.copy, navigation.sections]
extra_css: [site.css]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            filters: ["!^_"]
            members_order: source
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false

nav:
  - Introduction: index.md
  - How-to:
      - how-to/first-look.md
      - how-to/prism-map.md
      - how-to/flattened-backscatter.md
      - how-to/raw-echoes.md
      - how-to/clip-and-mosaic.md
      - how-to/time-series.md
      - how-to/archive.md
      - how-to/report-a-scene.md
  - Reference:
      - reference/installing.md
      - reference/products.md
      - reference/evidence.md
      - reference/driver.md
      - reference/qgis.md
      - reference/command-line.md
      - reference/convert.md
      - reference/api.md
      - reference/api-reference.md
      - reference/xarray.md
      - reference/georeferencing.md
      - reference/calibration.md
      - reference/flattening.md
      - reference/focusing.md
      - reference/records.md
      - reference/delivery.md
      - reference/damaged.md
      - reference/performance.md
      - reference/compatibility.md
  - Internals:
      - architecture.md
      - hook.md
      - testing.md
