format: jb-book
root: chapters/index
parts:
  - caption: A primer
    chapters:
      - file: chapters/equations
      - file: chapters/stability
      - file: chapters/cycles
      - file: chapters/checking
  - caption: The five papers
    chapters:
      - file: chapters/migration
      - file: chapters/ratio-dependent
      - file: chapters/two-prey
      - file: chapters/switching
      - file: chapters/stage-structured
  - caption: After the papers
    chapters:
      - file: chapters/comparison
      - file: chapters/errata
      - file: chapters/your-own-paper
  - caption: Reference
    chapters:
      - file: chapters/glossary
      - file: chapters/instructors
      - file: chapters/library
      - file: chapters/references
