"""Boursicot, Gauthier and Pourkalbassi, Risks 7(2) (2019) 47."""

MAIN_CLAIMS = ("coco-dearer", "bond-cheaper", "debt-cheaper", "value-above-never-issued")
