"""The charts of measured data.

`answer` draws what supports an assessment, and `estimates` draws the single estimators.
"""
