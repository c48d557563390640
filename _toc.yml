format: jb-book
root: chapters/index
parts:
  - caption: Before you begin
    chapters:
      - file: chapters/getting-started
      - file: chapters/workbench
  - caption: A primer
    numbered: 1
    chapters:
      - file: chapters/equations
      - file: chapters/stability
        sections:
          - file: chapters/stability-three
      - file: chapters/cycles
      - file: chapters/global-behaviour
      - file: chapters/delays
  - caption: Models and nature
    numbered: 1
    chapters:
      - file: chapters/harvesting
      - file: chapters/data
        sections:
          - file: chapters/data-doubts
      - file: chapters/limits
        sections:
          - file: chapters/limits-chance
          - file: chapters/limits-space
  - caption: Five papers, checked
    numbered: 1
    chapters:
      - file: chapters/checking
      - file: chapters/migration
        sections:
          - file: chapters/migration-neutral
      - file: chapters/ratio-dependent
        sections:
          - file: chapters/ratio-dependent-stability
          - file: chapters/ratio-dependent-swings
      - file: chapters/two-prey
        sections:
          - file: chapters/two-prey-cycles
          - file: chapters/two-prey-invasion
      - file: chapters/switching
        sections:
          - file: chapters/switching-gentle
          - file: chapters/switching-sharp
      - file: chapters/stage-structured
        sections:
          - file: chapters/stage-structured-stability
          - file: chapters/stage-structured-switches
  - caption: After the papers
    numbered: 1
    chapters:
      - file: chapters/food-chain
      - file: chapters/comparison
      - file: chapters/your-own-paper
  - caption: Work to set
    chapters:
      - file: chapters/problems
      - file: chapters/manuscript
      - file: chapters/instructors
  - caption: Reference
    chapters:
      - file: chapters/errata
      - file: chapters/notation
      - file: chapters/glossary
      - file: chapters/library
      - file: chapters/references
