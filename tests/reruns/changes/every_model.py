import structcoco


def own_banks(folder):
    structcoco.example("compare").to_csv(folder / "banks.csv", index=False)
    return str(folder / "banks.csv")


CHANGES = {"bank": "RBC", "bank_file": own_banks}
