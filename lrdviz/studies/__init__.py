"""Work on whole traces and on many of them: analyses, tuning, Monte Carlo studies, the papers' tables."""
