"""The trainers of the two ECG networks, on a tiny budget and a few records."""

import json
import shutil

import numpy as np
import pytest

from algorithms.weights import parse_weights, shipped_weights
from monitor.offline.training.ecg import beats, waves
from monitor.offline.training.ecg.datasets import load_marked, read_mit
from monitor.offline.training.ecg.model_file import write_model
from monitor.offline.training.ecg.scoring import expert_errors_ms

RECORDS = ("mitdb/118.*", "nstdb/118e00.*", "adfecgdb/r01.*", "picsdb/infant2_segment3_*", "qtdb/sel1*")


@pytest.fixture(scope="module")
def data(public_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    for pattern in RECORDS:
        (database := folder / pattern.partition("/")[0]).mkdir()
        for path in public_data.glob(pattern):
            shutil.copy(path, database)
    return folder


def trained(trainer, network, data, path, budget):
    trainer.main(["--data", str(data), "--budget", budget, "--out", str(path)])
    assert json.loads(path.read_bytes())["trained_on"]["command"].endswith(f"--budget {budget} --out {path.name}")
    weights, shipped = parse_weights(network, path.read_bytes()), shipped_weights(network)
    assert {name: it.shape for name, it in weights.items()} == {name: it.shape for name, it in shipped.items()}
    return weights


def test_a_briefly_trained_beat_network_finds_the_beats_of_another_subject(data, public_data, tmp_path):
    weights = trained(beats, "beats", data, tmp_path / "new.json", "0.02")
    record = read_mit(public_data / "mitdb/101.hea")
    assert beats.score_with(weights, record).f1 > 99


def test_a_briefly_trained_wave_network_measures_pr(data, tmp_path):
    weights = trained(waves, "waves", data, tmp_path / "new.json", "0.04")
    errors_ms = np.array([expert_errors_ms(record, 1, weights) for record in load_marked(data)])
    assert np.median(np.abs(errors_ms[:, 0])) < 20
    assert not np.array_equal(errors_ms[0], expert_errors_ms(next(load_marked(data)), 1))


@pytest.mark.parametrize("precision", [np.float16, np.float64])
def test_weights_are_written_to_the_last_bit(precision, tmp_path):
    values = np.random.default_rng(0).normal(size=(40, 50)).astype(precision)
    write_model(tmp_path / "new.json", "waves", {"layer": values}, "", {}, 1)
    assert np.array_equal(parse_weights("waves", (tmp_path / "new.json").read_bytes())["layer"], values)


def test_missing_data_is_named_before_any_work(tmp_path, capsys):
    with pytest.raises(SystemExit):
        waves.main(["--data", str(tmp_path), "--cross-validate"])
    assert "a folder that holds qtdb" in capsys.readouterr().err
