"""Reads LaTeX as TeX would, and gives the rows of words that it prints."""
