"""Calculators that each answer one question, for the command line and the API alike."""
