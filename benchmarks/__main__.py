"""Run with `make bench`, or some of them with `make bench ONLY="library browser"`."""

import importlib
import sys
from pathlib import Path

PARTS = (
    "accuracy",
    "assessment",
    "outlook",
    "diagnosis",
    "chance",
    "own_generators",
    "tuning",
    "sizing",
    "twin",
    "library",
    "surfaces",
    "browser",
    "notebook",
    "patches",
    "capacity",
    "classroom",
    "extremes",
)

if __name__ == "__main__":
    sys.path.append(
        str(Path(__file__).parent.parent / "tests")
    )  # for its processes, estimators, servers and Chromium
    if unknown := set(sys.argv[1:]) - set(PARTS):
        sys.exit(f"No benchmark {min(unknown)}. Choose from: {', '.join(PARTS)}.")
    for part in sys.argv[1:] or PARTS:
        print(f"## {part}\n", flush=True)
        importlib.import_module(part).main()
