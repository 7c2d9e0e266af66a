"""Hilscher and Raviv, "Bank stability and market discipline", working paper of September 2012."""

MAIN_CLAIMS = (
    "coco-defaults-less",
    "calm-ratio-exists",
    "half-is-calm-for-any-leverage",
    "coco-is-calmest",
)
