from rvs_nb.app.cli import main


def test_demo(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["demo"]) == 0
    lines = dict(line.split(":", 1) for line in capsys.readouterr().out.splitlines() if ":" in line)
    assert set(lines["Spoiled rows"].replace(",", "").split()) <= set(lines["Trimmed rows"].replace(",", "").split())
    assert (tmp_path / "coffee_demo.png").read_bytes().startswith(b"\x89PNG")


def test_select_on_meat(data_folder, capsys):
    assert main(["select", str(data_folder / "meat_nir.csv"), "--label", "label"]) == 0
    assert "of 1050 variables" in capsys.readouterr().out
