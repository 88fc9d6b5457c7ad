site_name: steer
use_directory_urls: false  # so that the site works from a folder, with no server
theme:
  name: readthedocs
  highlightjs: false  # it would be fetched from another host
extra_css: [manual.css]
validation:
  anchors: warn
  omitted_files: warn
markdown_extensions: [attr_list, pymdownx.superfences, mkdocs-click]
plugins:
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            filters: ["!^_"]
            members_order: source
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
            merge_init_into_class: true
nav:
  - index.md
  - Guides:
      - guides/install.md
      - guides/first-hour.md
      - guides/fix-topics.md
      - guides/explore.md
      - guides/words-and-names.md
      - guides/survey-answers.md
      - guides/label-new-texts.md
      - guides/compare-groups.md
      - guides/check.md
      - guides/report.md
      - guides/notebooks.md
      - guides/troubleshooting.md
      - guides/glossary.md
  - Reference:
      - reference/python.md
      - reference/edits.md
      - reference/command.md
      - reference/formats.md
      - reference/exchange.md
      - reference/project-file.md
  - Methods:
      - methods/model.md
      - methods/edits.md
      - methods/teaching.md
      - methods/views.md
      - methods/language.md
      - methods/findings.md
      - methods/figures.md
  - architecture.md
