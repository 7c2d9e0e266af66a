CHANGES = {"jump_volatility": 0.05}
