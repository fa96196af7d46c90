"""The site survey: plane-of-array irradiation behind a horizon, and the best orientation."""
