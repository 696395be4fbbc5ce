"""Tests of whether a series is what the estimators assume."""
