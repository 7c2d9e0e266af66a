"""The commands, and the runner that executes notebooks through papermill."""

import sys

# If JupyterLab has installed this, nbformat's validator builds its parser on import. That takes
# 0.7 s, for a format that no notebook uses. Without it, the validator skips that format.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
