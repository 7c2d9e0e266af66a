title: "structcoco: contingent convertible bonds, reproduced"
author: The structcoco developers
copyright: "2027"
only_build_toc_files: true
exclude_patterns: [_build, generated, "chapters/.staging-*"]

# papermill runs the notebooks into chapters/ before the build.
execute:
  execute_notebooks: "off"

bibtex_bibfiles: [references.bib]

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath, substitution]

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents:
    targetname: structcoco.tex

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx.ext.viewcode
    - sphinx-mathjax-offline
  local_extensions:
    extension: .
  config:
    language: en
    numfig: false # Exhibits keep the numbers that the papers give them.
    bibtex_reference_style: author_year
    myst_heading_anchors: 3
    nb_code_prompt_show: Show code
    nb_code_prompt_hide: Hide code
    autodoc_typehints: none
    autodoc_member_order: bysource
    autodoc_default_options: {exclude-members: "rules, broadcasts, refused"}
    add_module_names: false
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_google_docstring: false
    napoleon_attr_annotations: false
    napoleon_use_param: false
    napoleon_use_rtype: false
    default_role: literal
    html_title: structcoco
    html_use_index: false
    html_domain_indices: false
    copybutton_exclude: ".linenos, .gp, .go" # Copy neither prompts nor output.
    html_context: {default_mode: auto} # Without this, every page logs an error.
    html_theme_options:
      navbar_persistent: [] # Without this, the phone menu does not open.
      home_page_in_toc: true
      use_download_button: true
      use_fullscreen_button: false
      show_toc_level: 1
    latex_additional_files: [extension/preamble.tex]
    latex_appendices: [chapters/scorecard/ledger]
    latex_domain_indices: false
    latex_use_xindy: false
    latex_elements:
      papersize: a4paper
      extraclassoptions: openany,oneside
      preamble: \input{preamble.tex}
      figure_align: H
      fvset: \fvset{fontsize=\fontsize{7.5}{9.5}\selectfont} # A hundred characters fit a line.
      tableofcontents: \renewcommand{\contentsname}{Contents}\sphinxtableofcontents
      makeindex: ""
      printindex: ""
