"""The Study tab: the estimators' bias over many traces, and the generators' scoreboard."""
