"""Runs the examples of the README and the manual. test_clusters.py runs those for Dask and Spark."""

import doctest
import re
import shutil
import typing

import pytest

from conftest import ROOT, examples_of
from plumb import _options


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def test_readme():
    names = {}
    (example,) = examples_of("README.md")
    exec(example, names)
    assert names["tagged"].set_index("city").at["Maseru", "name"] == "Lesotho"


def test_manual():
    examples = examples_of("docs/python.md")
    sessions = [example for example in examples if example.startswith(">>>")]
    assert len(examples) - len(sessions) == 2
    test = doctest.DocTestParser().get_doctest("\n".join(sessions), {}, "docs/python.md", None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert failed == 0 < attempted


def test_the_manual_lists_each_keyword():
    page, listed = (ROOT / "docs/python.md").read_text("utf-8"), {}
    for call in ("open", "build", "locate", "join", "track"):
        words = re.findall(r"`(\w+)`", re.search(rf"^\| `{call}` \|(.*)", page, re.MULTILINE)[1])
        listed[call] = set().union(*(listed.get(word, {word}) for word in words))
        assert listed[call] - {"by"} == set(typing.get_type_hints(getattr(_options, f"{call.title()}Options")))
