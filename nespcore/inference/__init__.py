"""Scans, resampling and null tests."""
