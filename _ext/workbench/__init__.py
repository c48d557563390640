"""The workbench and the exercises' answer boxes. The Python here runs in the browser, and imports no numpy."""
