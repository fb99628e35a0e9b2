"""The YM2414 sound chip, and the values that the firmware gives it."""
