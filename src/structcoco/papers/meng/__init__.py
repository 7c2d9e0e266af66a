"""Meng, Metzler and Reesor (2024), on five Canadian banks and their CoCos."""

MAIN_CLAIMS = ("jumps-necessary", "jumps-mend-volatility", "going-concern", "coco-lowers-costs")
