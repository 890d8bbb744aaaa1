"""Sphinx's settings for the site that tools/book.py builds."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2]))  # for tools/, which is not installed

project = "rvs_nb"
extensions = ["myst_nb", "sphinx_copybutton", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "tools.api"]

# The notebooks bring their stored outputs.
nb_execution_mode = "off"
nb_render_markdown_format = "myst"
nb_merge_streams = True
myst_enable_extensions = ["dollarmath", "colon_fence"]
myst_heading_anchors = 3
smartquotes_action = "D"  # quotes stay straight, as in code; outside code, two hyphens become a dash

# Sphinx would load MathJax from the web. The site has its own copy instead, with its fonts.
myst_update_mathjax = False
mathjax_path = "mathjax/MathJax.js?config=TeX-AMS-MML_HTMLorMML-full"
mathjax2_config = {
    "messageStyle": "none",
    "showMathMenu": False,
    "tex2jax": {"ignoreClass": "cell"},
    "HTML-CSS": {"availableFonts": [], "preferredFont": None, "webFont": "STIX-Web", "imageFont": None},
}

# The pages that are made from docstrings.
default_role = "literal"
autodoc_typehints = "none"
autodoc_inherit_docstrings = False
napoleon_use_param = False
napoleon_use_rtype = False
napoleon_custom_sections = [("Attributes", "params_style")]
add_module_names = False
toc_object_entries_show_parents = "hide"

# The button copies code without its prompts and outputs.
copybutton_exclude = ".linenos, .gp, .go"
copybutton_selector = "div:not(.output) > div.highlight pre"

html_theme = "sphinx_book_theme"
html_title = "Robust variable selection"
html_static_path = ["_static"]
html_css_files = ["book.css", "frames.css"]
html_js_files = ["figures.js", "frames.js"]
html_copy_source = False
html_use_index = False
html_show_copyright = False
html_context = {"default_mode": "light"}  # the figures have white backgrounds, so there is no dark mode
html_theme_options = {
    "collapse_navbar": True,
    "use_download_button": False,
    "use_fullscreen_button": False,
    "article_header_end": ["search-button.html"],  # shown where the window is too narrow for the sidebar's search
    "footer_content_items": [],
    "navbar_persistent": [],
    "show_toc_level": 1,
}
