"""Schmitt (2016): the credit-derivative, equity-derivative and structural approaches compared."""

MAIN_CLAIMS = (
    "structural-tracks-best",
    "structural-lowest",
    "credit-overestimates",
    "jumps-explain-the-gap",
)
