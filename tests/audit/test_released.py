"""Certificates and programs as a release wrote them. Add to these files, and never change one."""

import json
from pathlib import Path

import pytest

import derive

STORED = sorted(Path(__file__).parent.glob("version*/*.json"))


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_stored_certificate_passes_and_opens_whole(cli, path):
    (source,) = set(path.parent.glob(f"{path.stem}.*")) - {path}
    assert derive.check_file(source).ok
    assert cli("audit", path, "--source", source).status == 0
    opened = [
        node.rule for _, root in derive.check_file(path).derivations() for node in root.walk()
    ]
    stored = [node["rule"] for node in json.loads(path.read_bytes())["nodes"]]
    assert sorted(opened) == sorted(stored)
