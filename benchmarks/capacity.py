"""How large a class this machine holds. It takes under a minute."""

import asyncio

import numpy as np
from classroom import comfortable_class, lone_moves
from servers import server


def main():
    with server("--warm") as (port, _, _):
        alone = np.median(asyncio.run(lone_moves(port)))
    students = comfortable_class(alone)
    print(f"A lone move takes {1000 * alone:.0f} ms.")
    print(f"{students} students are comfortable here, and {2 * students} fill the machine.")
