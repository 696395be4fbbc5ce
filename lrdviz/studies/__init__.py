"""Work on many traces at once.

- `monte_carlo` runs generators against estimators, to measure their bias. Read it first.
- `scoreboard` compares the generators that `contenders` lists, in accuracy and in cost.
- `papers/` recomputes the tables and figures of the five papers.
- `background` has the worker processes that run such work for the dashboard.
"""
