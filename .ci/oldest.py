"""Print pip constraints that hold each of steer's own dependencies at its lower bound."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
extras = [project["optional-dependencies"][name] for name in ("cluster", "japanese", "korean")]
for requirements in (project["dependencies"], *extras):
    for requirement in requirements:
        print(re.sub(r"(?:\[.*\])?>=([^,]+).*", r"==\1", requirement))
