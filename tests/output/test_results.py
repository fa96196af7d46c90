"""docs/results.md against what runs write."""

import json
import re
from pathlib import Path

import pandas as pd
import pytest

import vr4pv
from tests.output.report import runs

MANUAL = (Path(__file__).parents[2] / "docs" / "results.md").read_text(encoding="utf-8")


def documented(heading):
    """The names in the first column of a section's tables."""
    section = MANUAL.split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return set(re.findall(r"`(.+?)`", "".join(re.findall(r"(?m)^\|(.*?)\|", section))))


@pytest.fixture(scope="module")
def folders(tmp_path_factory):
    still, moving = (tmp_path_factory.mktemp(name) for name in ("still", "moving"))
    vr4pv.write_results(runs.everything(), still)
    vr4pv.write_results(runs.voyage(moving), moving)
    return still, moving


def summaries(folders):
    return [json.loads((folder / "summary.json").read_text()) for folder in folders]


def test_the_manual_lists_the_files(folders):
    assert documented("Files") == {file.name for file in folders[0].iterdir()}


def test_the_manual_lists_the_keys_of_the_summary(folders):
    assert documented("summary.json") == {key for each in summaries(folders) for key in each}


def test_the_manual_lists_the_causes_of_the_balance_in_order(folders):
    summary = summaries(folders)[0]
    causes = [*summary["balance_wh"], *summary["balance_ac_wh"]]
    assert documented("The balance") == set(causes)
    assert causes == sorted(causes, key=lambda cause: MANUAL.rindex(f"| `{cause}` |"))


@pytest.mark.parametrize("name", ["timeseries.csv", "cells.csv", "cell_steps.csv", "curves.csv"])
def test_the_manual_lists_the_columns(folders, name):
    files = [folder / name for folder in folders if (folder / name).exists()]
    columns = "\n".join(column for file in files for column in pd.read_csv(file, nrows=0))
    columns = re.sub(r"(?m)^(string|mppt)\..*\.", r"\1.NAME.", columns)
    columns = re.sub(r"balance_\w+_wh", "balance_CAUSE_wh", columns)
    assert documented(name) == set(columns.splitlines())
