"""The colour tables in `resources/themes`, for the window and for charts drawn without it."""

import tomllib
from collections.abc import Mapping
from functools import cache
from typing import Any

from navapp.core.folders import bundled


@cache
def theme_file(dark: bool) -> Mapping[str, Any]:
    name = "dark.toml" if dark else "light.toml"
    return tomllib.loads((bundled("resources") / "themes" / name).read_text("utf-8"))
