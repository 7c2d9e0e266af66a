import shutil
import subprocess

import pytest

pytestmark = pytest.mark.site


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_every_exported_table_compiles_with_its_caption_and_label(site, tmp_path):
    tables = [path.read_text("utf-8") for path in (site.parents[1] / "chapters").rglob("*.tex")]
    assert tables and all(r"\caption{" in table and r"\label{tab:" in table for table in tables)
    opening = r"\documentclass{article}\usepackage{array,booktabs,longtable}\begin{document}"
    (tmp_path / "all.tex").write_text("\n".join([opening, *tables, r"\end{document}"]), "utf-8")
    command = ["pdflatex", "-draftmode", "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
