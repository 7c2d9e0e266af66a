"""Le Courtois and Su, "Structural pricing of CoCos and deposit insurance", a working paper."""

MAIN_CLAIMS = ("proposition-4", "closed-form-coco", "conversion-higher", "jumps-raise-conversion")
