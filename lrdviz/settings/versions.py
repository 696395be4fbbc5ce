"""Which formats of files and links this release reads."""

from typing import Any

from lrdviz.messages import quoted
from lrdviz.settings.values import to_text

VERSION = 1


def check_version(version: Any) -> None:
    if to_text(version) != str(VERSION):
        raise ValueError(
            f"These settings have version {quoted(version)}, and this lrdviz reads version {VERSION}. "
            "Upgrade lrdviz."
        )
