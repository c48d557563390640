title: Predator and Prey, Checked
author: the ecolib contributors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, ".*", node_modules, "**.ipynb_checkpoints"]

execute:
  execute_notebooks: force
  timeout: 600
  stderr_output: error

# Give the public address here, and every chapter gets a button that launches it on Binder.
repository:
  url: ""
  branch: main
launch_buttons:
  binderhub_url: https://mybinder.org
  notebook_interface: jupyterlab

# The PDF is printed from the site, so LaTeX is not needed.
latex:
  use_jupyterbook_latex: false

bibtex_bibfiles: [chapters/papers.bib, chapters/references.bib]

sphinx:
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon]
  local_extensions:
    ecobook: _ext
  recursive_update: true
  config:
    language: en
    # The chapters whose cards go into claims.json and the errata, in book order.
    ecobook_papers: [migration, ratio-dependent, two-prey, switching, stage-structured]
    ecobook_download: true
    ecobook_workbench: chapters/workbench
    bibtex_cite_id: "{key}"
    myst_heading_anchors: 3
    nb_execution_raise_on_error: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    # The site shows an explorer's HTML, not its widget, which would need a kernel or a download.
    nb_mime_priority_overrides: [[html, application/vnd.jupyter.widget-view+json, null]]
    nb_ipywidgets_js: {}
    mathjax_path: mathjax/tex-chtml-full.js
    mathjax3_config:
      options: {enableMenu: false}
      # typeset.js does it, as each formula nears the screen.
      startup: {typeset: false}
      tex: {packages: {"[-]": [noundefined, noerrors, physics]}}
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_use_param: false
    napoleon_custom_sections: [[Attributes, params_style]]
    # The extension writes the summaries, so that they also work from a file.
    html_show_search_summary: false
    html_context: {default_mode: auto}
    html_theme_options:
      navbar_persistent: []
      show_toc_level: 1
