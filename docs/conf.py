"""The settings of Sphinx. It builds from the top of the repository, so that results/ is included.

The pages are plain Markdown, to read well in the repository too. So they hold no toctree: the
site's menu is made here, from the tables of contents on two of them.
"""

import re

project = "adversary"
html_title = "adversary"
html_theme = "furo"
html_show_copyright = html_show_sourcelink = html_copy_source = html_use_index = False
html_static_path = ["site/style.css"]
html_css_files = ["style.css"]
html_extra_path = ["site/index.html"]
extensions = ["myst_parser"]
myst_heading_anchors = 4
smartquotes = False  # they would turn the -- of a flag into a dash
root_doc = "docs/README"
include_patterns = ["docs/**.md", "results/*.md"]
exclude_patterns = [".*", "build", "results/runs"]

_LISTED_PAGE = re.compile(r"(?m)^\| \[([^]]+)\]\(([^)#]+)\.md\)")


def _toctree(text, caption=None):
    pages = [f"{title} <{path}>" for title, path in _LISTED_PAGE.findall(text)]
    options = [":hidden:", *([f":caption: {caption}"] if caption else [])]
    return "\n".join(["", "```{toctree}", *options, "", *pages, "```", ""]) if pages else ""


def _add_menu(app, name, source):
    if name == root_doc:
        sections = re.split(r"(?m)^## (.*)\n", source[0])
        source[0] += "".join(map(_toctree, sections[2::2], sections[1::2]))
    elif name == "docs/gallery/README":
        source[0] += _toctree(source[0])


def setup(app):
    app.connect("source-read", _add_menu)
