import gc
import os
import shutil
import subprocess
import sys

import numba
import pytest

from structcoco.locations import PACKAGE
from structcoco.numerics.jit import announce_compiling, kernel, subroutine

HEAD = "from structcoco.numerics.jit import kernel, subroutine\n"
# The kernel adds a constant from one layer to the result of a subroutine from another.
MODULES = {
    "numerics/constant": "ONE = 1\n",
    "passage/inner": HEAD + "@subroutine\ndef inner():\n    return 1\n",
    "models/outer": HEAD
    + "from structcoco.numerics.constant import ONE\nfrom structcoco.passage.inner import inner\n"
    + "@kernel\ndef outer():\n    return ONE + inner()\n",
    "display/unrelated": "ONE = 1\n",
}
PROGRAM = """
import numba
from structcoco.numerics.jit import announce_compiling
from structcoco.models.outer import outer
with announce_compiling():
    print(outer(), "cached" if outer.stats.cache_hits else "compiled", numba.config.CACHE_DIR)
"""


@pytest.fixture
def package(tmp_path):
    """A small package around a copy of `jit`."""
    package = tmp_path / "structcoco"
    for name, source in MODULES.items():
        (package / name).parent.mkdir(parents=True)
        (package / f"{name}.py").write_text(source)
    (package / "__init__.py").touch()
    shutil.copy(PACKAGE / "numerics" / "jit.py", package / "numerics")
    return package


def run(package, **variables):
    environment = {k: x for k, x in os.environ.items() if k != "NUMBA_CACHE_DIR"} | variables
    command = [sys.executable, "-B", "-W", "error", "-c", PROGRAM]
    done = subprocess.run(
        command, cwd=package.parent, env=environment, capture_output=True, text=True, check=True
    )
    return done.stdout.strip(), done.stderr


def test_an_edit_recompiles_if_a_kernel_could_reach_it(package):
    output, notes = run(package)
    assert output == "2 compiled" and notes.count("compiling") == 1
    (package / "display/unrelated.py").write_text("ONE = 2\n")
    assert run(package) == ("2 cached", "")
    for name, expected in (("numerics/constant", "3 compiled"), ("passage/inner", "4 compiled")):
        (package / f"{name}.py").write_text(MODULES[name].replace(" 1\n", " 2\n"))
        assert run(package)[0] == expected


def test_a_cached_kernel_runs_without_the_compiler_which_still_works_later(package):
    source = HEAD + "import numpy as np\n@kernel\ndef ones(n):\n    return np.ones(2) * n\n"
    (package / "models/array.py").write_text(source)
    program = (
        "import sys; from structcoco.models.array import ones; "
        "print(ones(3), 'numba.np.arraymath' in sys.modules, ones(float(sys.argv[1]) or 1))"
    )

    def printed(number):
        command = [sys.executable, "-B", "-c", program, number]
        return subprocess.check_output(command, cwd=package.parent, text=True).strip()

    assert printed("0") == "[3. 3.] True [1. 1.]"
    assert printed("0.5") == "[3. 3.] False [0.5 0.5]"


def test_the_users_cache_folder_is_used_and_their_setting_is_kept(package, tmp_path):
    folder = tmp_path / "mine"
    assert run(package, NUMBA_CACHE_DIR=str(folder))[0] == f"2 compiled {folder}"
    assert list(folder.rglob("*.nbi")) and not list(package.rglob("*.nbi"))


@pytest.mark.skipif(sys.platform == "win32", reason="Windows's cache folder is not a variable")
def test_a_read_only_package_uses_the_users_cache_or_says_that_it_has_none(package, tmp_path):
    # Permissions do not stop root. A file where each folder would go stops anyone.
    (blocked := package / "__pycache__").touch()
    home = tmp_path / "home"
    run(package, HOME=str(home), XDG_CACHE_HOME=str(home))
    assert list(home.rglob("*.nbi"))
    output, notes = run(package, HOME=str(blocked), XDG_CACHE_HOME=str(blocked))
    assert output == "2 compiled" and notes.count("NUMBA_CACHE_DIR") == 1


def test_a_kernel_outside_the_hashed_source_is_not_cached(capsys):
    double = kernel(lambda x: 2 * x)
    assert double(2) == 4 and double.stats.cache_path is None
    assert capsys.readouterr() == ("", "")
    with announce_compiling():
        double(2.5)
    assert capsys.readouterr().err.startswith("Note: compiling")


def test_a_subroutine_is_compiled_for_a_kernel_and_plain_for_python():
    inverse = subroutine(lambda x: 1 / x)
    assert inverse(4.0) == 0.25 and not inverse.signatures
    assert kernel(lambda x: -inverse(x))(0.0) == float("-inf")
    assert inverse(4.0) == 0.25


@pytest.mark.parametrize("is_on", [False, True])
def test_even_a_failed_compilation_leaves_the_garbage_collector_as_it_was(is_on):
    (gc.enable if is_on else gc.disable)()
    with pytest.raises(numba.TypingError):
        kernel(lambda x: x.missing)(1.0)
    after = gc.isenabled()
    gc.enable()
    assert after == is_on
