"""The book's Sphinx extension: notebook layout, generated pages and a few theme repairs."""

import gc
import re
import zlib
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

from extension import (
    downloads,
    edition,
    generated,
    ledger_page,
    notebook_pages,
    reference,
    search,
    speed,
)
from extension.markup import write_if_changed
from structcoco import __version__


def _configure(app: Sphinx, config: Config) -> None:
    config.version = config.release = __version__
    config.html_theme_options["extra_footer"] = f"<p>structcoco {edition.description()}</p>"
    if repository := edition.Repository.from_environment():
        config.html_theme_options |= repository.theme_options()
    config.myst_substitutions = {"version": edition.description()}
    for part in (generated, reference, speed):
        part.write_all(Path(app.srcdir))
    # sphinx_thebe would put an outside address and a script error on every page.
    app.registry.css_files[:] = [css for css in app.registry.css_files if "thebe" not in css[0]]
    for listeners in app.events.listeners.values():
        listeners[:] = [
            listener
            for listener in listeners
            if not getattr(listener.handler, "__module__", "").startswith("sphinx_thebe")
        ]


def _add_scripts(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    """Plotly is large, so only pages with a slider load it."""
    here, scripts = Path(__file__).parent, []
    if "data-slider-for" in context.get("body", ""):
        spec = find_spec("plotly")
        assert spec is not None and spec.origin is not None
        scripts += [Path(spec.origin).parent / "package_data" / "plotly.min.js", here / "slider.js"]
    if page == ledger_page.PAGE:
        scripts.append(here / "ledger.js")
    for script in scripts:
        write_if_changed(Path(app.outdir, "_static", script.name), script.read_bytes())
        app.add_js_file(script.name, loading_method="defer")


def _drop_links_back(
    app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any
) -> None:
    """A source page's links to the reference miss any name that its package exports."""
    if page.startswith("_modules/"):
        context["body"] = re.sub(r'<a class="viewcode-back".*?</a>\n?', "", context["body"])


def _keep_colons(app: Sphinx, what: str, name: str, _: Any, options: Any, lines: list[str]) -> None:
    """Napoleon would take a property's or a constant's words before a colon for its type."""
    if what in ("property", "data") and lines and ":" in lines[0]:
        lines[0] = f": {lines[0]}"


def setup(app: Sphinx) -> dict[str, Any]:
    """Register the extension."""
    gc.set_threshold(500_000)  # The collector would walk every page's tree, again and again.
    app.connect("config-inited", _configure, priority=900)
    app.connect("source-read", notebook_pages.lay_out)
    app.connect("doctree-read", notebook_pages.note_symbols)
    app.connect("doctree-read", ledger_page.move_to_appendix, priority=900)
    app.connect("html-page-context", _add_scripts)
    app.connect("html-page-context", _drop_links_back)
    app.connect("build-finished", downloads.write_all)
    app.connect("build-finished", search.write_index)
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-docstring", _keep_colons, priority=100)
    # Another address, commit, extension or style builds every page again.
    files = [*Path(__file__).parent.glob("*.*"), *Path(app.srcdir, "_static").glob("*.*")]
    source = b"".join(path.read_bytes() for path in sorted(files))
    source += repr([edition.Repository.from_environment(), edition.commit()]).encode()
    return {"version": __version__, "env_version": zlib.crc32(source), "parallel_read_safe": True}
