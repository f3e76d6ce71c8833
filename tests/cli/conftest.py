import json
from typing import NamedTuple

import pytest

from navapp.cli.main import main
from navapp.routing import registry


class Ended(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def trips(self):
        return [json.loads(line) for line in self.out.splitlines()]


@pytest.fixture
def navapp(capsys, monkeypatch):
    """Run the command line in this process."""
    monkeypatch.setattr(registry, "_registered", {})

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Ended(ended.value.code, *capsys.readouterr())

    return run
