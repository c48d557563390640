format: jb-book
root: chapters/index
parts:
  - caption: The papers
    chapters:
      - file: chapters/migration
      - file: chapters/ratio-dependent
  - caption: Reference
    chapters:
      - file: chapters/references
