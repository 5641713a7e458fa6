"""The comparison of surfaces fails when it should, and only then."""

from abc import ABC, abstractmethod
from dataclasses import make_dataclass
from typing import Literal

import pytest
from pydantic import create_model

import pipeplan
from released.surface.changes import breaking_changes, flattened
from released.surface.commands import shape
from released.surface.python_names import described


def changes(old, new, describe=described):
    return breaking_changes(flattened({"x": describe(old)}), flattened({"x": describe(new)}))


def settings(**fields):
    return create_model("Made", __base__=pipeplan.Settings, **fields)


@pytest.mark.parametrize(
    ("new", "expected"),
    [
        (lambda a, b=1, d=0, *, c=2, e=0: 0, []),
        (lambda a=0, b=1, c=2: 0, []),
        (lambda a, b=1: 0, ["x > c: has gone"]),
        (lambda z, b=1, *, c=2: 0, ["x > a: has gone", "x > z: is new, and required"]),
        (lambda a, d=0, b=1, *, c=2: 0, ["x > b: position was 1, and is 2"]),
        (lambda a, *, b=1, c=2: 0, ["x > b: position was 1, and is 'absent'"]),
        (lambda a, /, b=1, *, c=2: 0, ["x > a: no longer offers keyword"]),
        (lambda a, b=3, *, c=2: 0, ["x > b: default was 1, and is 3"]),
        (lambda a, b=1, *, c=2, d: 0, ["x > d: is new, and required"]),
    ],
)
def test_parameters(new, expected):
    assert changes(lambda a, b=1, *, c=2: 0, new) == expected


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ((int, 1), (float | None, 1), []),
        ((Literal["a"], "a"), (str, "a"), []),
        ((float, 1), (int, 1), ["x > key: no longer offers fraction"]),
        ((Literal["a", "b"], "a"), (Literal["a"], "a"), ["x > key: no longer offers text:b"]),
        ((int, 1), (int, 2), ["x > key: default was 1, and is 2"]),
        ((int, 1), int, ["x > key: is now required", "x > key: default was 1, and is 'absent'"]),
        (settings(a=int), settings(a=int, b=(settings(c=int) | None, None)), []),
        (settings(a=int), settings(a=int, b=int), ["x > key > b: is new, and required"]),
        (settings(a=(int | None, None)), dict[str, int], []),
        (list[settings(a=int, b=int)], list[settings(a=int)], ["x > key > b: has gone"]),
    ],
)
def test_keys(old, new, expected):
    assert changes(settings(key=old), settings(key=new)) == expected


def test_classes():
    class Old(pipeplan.Analysis, ABC):
        def __init__(self):
            self.size = 1

    class Wider(Old):
        def more(self): ...

    class Stricter(Old):
        @abstractmethod
        def more(self): ...

    assert changes(Old, Wider) == []
    assert changes(Old, Stricter) == ["x > more: is new, and required"]
    assert changes(Wider, Stricter) == ["x > more: is now required"]
    assert changes(Old, pipeplan.Analysis) == ["x: no longer offers Analysis", "x > size: has gone"]
    assert changes(make_dataclass("A", ["a", "b"]), make_dataclass("A", ["b", "a"])) == [
        "x > () > a: position was 0, and is 1",
        "x > () > b: position was 1, and is 0",
    ]


def test_json():
    old = [{"works": [{"year": 2030, "project": None}]}]
    assert changes(old, [{"works": [{"year": 2030, "project": "A", "new": 1}]}], shape) == []
    assert changes(old, [{"works": [{"year": "2030"}]}], shape) == [
        "x > works > [] > year: no longer offers number",
        "x > works > [] > project: has gone",
    ]
    assert changes(old, [{"jobs": old[0]["works"]}], shape) == ["x > works: has gone"]
