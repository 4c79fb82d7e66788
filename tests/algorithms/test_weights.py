"""Trained weights are data files that say where they come from."""

import json
import subprocess
import sys

import pytest

from algorithms.ecg.qrs.lead import LeadDetector
from algorithms.ecg.qrs.settings import BeatSettings
from algorithms.weights import parse_weights, shipped_weights
from perimon_errors import InputError
from tests.algorithms.contract.simulated import healthy_lamb
from tests.support.manual import PROJECT

CREDITED = {
    "algorithms/models/beats.json": ["Moody and Mark", "Muldrow", "Jezewski", "Gee", "Goldberger"],
    "algorithms/models/waves.json": ["Laguna", "Goldberger"],
    "monitor/analyses/seizure/models/default.json": [
        "Tapani",
        "N. Stevenson",
        "Li Ma",
        "Zyma",
        "Kemp",
        "Detti",
        "Gee",
        "Laguna",
    ],
    "monitor/analyses/seizure/models/rhythm.json": ["Stevenson", "Li Ma"],
    "monitor/analyses/seizure/models/published.json": [],
}


@pytest.mark.parametrize(("path", "authors"), CREDITED.items())
def test_each_model_has_the_same_envelope_and_credits_its_data(path, authors):
    values = json.loads((PROJECT / path).read_bytes())
    assert list(values)[:3] == ["format", "version", "trained_on"]
    trained_on = values["trained_on"]
    assert all(trained_on[key] for key in ("note", "perimon", "recordings"))
    module = trained_on["command"].split()[2]
    assert (PROJECT / f"{module.replace('.', '/')}.py").exists()
    assert [name for name in authors if name not in " ".join(trained_on["credit"])] == []


@pytest.mark.parametrize("damage", [lambda it: it[:-99], lambda it: it.replace(b'"version": 1', b'"version": 2')])
def test_a_damaged_file_is_refused(damage):
    with pytest.raises(InputError, match=r"beats\.json is no whole"):
        parse_weights("beats", damage((PROJECT / "algorithms/models/beats.json").read_bytes()))


def test_compiled_code_follows_the_weights_that_it_is_given():
    ecg_mv, shipped = healthy_lamb(["ecg"], 10, 250)[0].copy(), shipped_weights("beats")
    rejecting = {**shipped, "output": -abs(shipped["output"])}
    usual, none = (LeadDetector(250, BeatSettings(), weights).process(ecg_mv, 0) for weights in (shipped, rejecting))
    assert len(usual) > 20
    assert len(none) == 0


def test_the_detectors_need_no_other_package_of_the_project():
    code = (
        "import sys; sys.modules.update(monitor=None, acquisition=None, perimon=None); "
        "import algorithms; algorithms.BeatDetector(250)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False, cwd=PROJECT).returncode == 0
