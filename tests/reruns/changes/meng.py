import structcoco


def own_banks(folder):
    structcoco.example("calibrate").head(1).to_csv(path := folder / "banks.csv", index=False)
    return str(path)


CHANGES = {
    "bank": "CIBC",
    "cost-of-debt/bank": "RBC",
    "bank_file": own_banks,
    "reading": "written",
    "coupons": "yields",
    "asset_volatility": 0.02,
    "default_threshold": 1.03,
    "senior_recovery": 0.9,
    "junior_recovery": 0.5,
    "jump_intensity": 0.3,
    "jump_mean": -0.03,
    "conversion_threshold": 1.05,
    "conversion_loss": 0.4,
    "coco_scale": 1.5,
    "coupon_change": 0.001,
}
