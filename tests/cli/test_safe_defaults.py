"""Door modes, saved edits and output files under default settings."""

import os
import stat
import subprocess
import sys
import threading
from pathlib import Path

import openpyxl
import pytest

import modalshift as ms
from tests.files import read, save_workbook, sheets, write

#: By rail, a ton pays 1 and two transfers of 1 at the ends. By road it pays 10.
ENDS = {
    "links": "from,to,mode,cost_per_t|A,B,road,10|A,B,rail,1",
    "transfers": "from_mode,to_mode,cost_per_t|road,rail,1",
    "shipments": "origin,destination,tons|A,B,100",
}


def net(**changed):
    return write(Path("net"), **ENDS | changed)


@pytest.mark.parametrize(
    ("terminal", "total"),
    [
        ("A,,all,", 100),
        ("A,5,road/rail,", 100),
        ("A,50,,", 350),
        ("A,5000,,", 1000),
        ("A,,all,0", 1000),
    ],
)
def test_a_train_starts_for_free_only_at_a_terminal_that_is_there(cli, terminal, total):
    folder = net(terminals=f"city,investment,existing,capacity_t|{terminal}")
    assert cli("solve", folder, "--json").json["total_cost"] == total
    assert ms.solve(read(folder)[0]).total_cost == total
    assert cli("solve", folder, "--door-mode", "any", "--json").json["total_cost"] == 100
    Path("net/shipments.csv").unlink()
    order = "--from", "B", "--to", "A", "--tons", 100
    assert cli("solve", folder, *order, "--json").json["total_cost"] == total


@pytest.mark.parametrize(
    ("other", "asked"), [("e-truck", "road or e-truck"), ("rail", "Fuhrwerk"), ("rail", None)]
)
def test_a_door_mode_in_doubt_is_asked_for(cli, other, asked):
    first = (asked or "barge").split()[0]
    net(
        links=f"from,to,mode,cost_per_t|A,B,{first},10|A,B,{other},1|A,B,air,99",
        transfers=f"from_mode,to_mode,cost_per_t|{first},{other},1",
        terminals="city,investment|A,50",
    )
    run = cli("solve", "net", "--json")
    if asked:
        assert run.code == 2
        assert all(mode in run.err for mode in [*asked.split(), "--door-mode MODE"])
    else:
        assert run.json["total_cost"] == 100
    assert cli("solve", "net", "--door-mode", first, "--json").json["total_cost"] == 350


@pytest.mark.parametrize("slip", ["St. Gallen", "St-Gallen", "st gallen."])
def test_a_name_that_differs_only_by_a_stop_is_asked_about(cli, slip):
    net(links=f"from,to,mode,cost_per_t|A,B,road,9|A,St Gallen,rail,1|{slip},B,rail,1")
    run = cli("solve", "net")
    assert run.code == 2
    assert "one city?" in run.err


@pytest.mark.parametrize(
    "saved",
    [
        'set = [\n  "links.road.cost_per_t=9", # Quoted in May\n]\n',
        '[set]\n# Quoted in May\n"links.road.cost_per_t" = 9\n',
    ],
)
def test_a_comment_outlives_the_edit_that_it_was_beside(cli, saved):
    settings = net() / "modalshift.toml"
    settings.write_text(saved)
    for _ in range(2):
        assert cli("check", "net", "--set", "links.road.cost_per_t=0.5", "--remember").code == 0
    assert settings.read_text().count("# Quoted in May") == 1
    assert cli("solve", "net", "--json").json["total_cost"] == 50


def test_both_sides_of_a_comparison_have_one_door_mode(cli):
    answer = cli("compare", net(), "--close-terminal", "A", "--json").json
    assert [answer[side]["total_cost"] for side in ("base", "changed")] == [300, 1000]
    assert ms.compare(read("net")[0], read("net", close_terminal="A")[0]).cost_difference == 700
    asked = cli("compare", "net", "--set", "policy.door_mode=road", "--json").json
    assert asked["cost_difference"] == 200


def test_an_edit_is_saved_once_and_named_and_comments_survive(cli):
    settings = net() / "modalshift.toml"
    settings.write_text('# Ours\nset = [\n  "links.road.cost_per_t=9", # Quoted in May\n]\n')
    for _ in range(2):
        assert cli("check", "net", "--set", "links.rail.cost_per_t=-50%", "--remember").code == 0
    assert all(comment in settings.read_text() for comment in ("# Ours", "# Quoted in May"))
    run = cli("solve", "net", "--json", "--report", "a.html")
    assert run.json["total_cost"] == 50
    ms.save_report(read("net")[0], "b.html")
    for text in (run.err, Path("a.html").read_text(), Path("b.html").read_text()):
        assert "links.rail.cost_per_t=-50%" in text


@pytest.mark.parametrize(
    ("flag", "name"),
    [
        ("--csv", "master.csv"),
        ("--csv", "net/modalshift.toml"),
        ("--csv", "other/transfers.csv"),
        ("--csv", "other/strecken.csv"),
        ("--csv", "alias.csv"),
        ("--report", "other.xlsx"),
    ],
)
def test_an_output_replaces_no_table_and_no_settings(cli, flag, name):
    (net() / "links.csv").rename("master.csv")
    Path("net/links.csv").symlink_to(Path("master.csv").absolute())
    Path("net/modalshift.toml").write_text("one_way = true\n")
    Path("alias.csv").symlink_to("net/transfers.csv")
    write(
        Path("other"),
        **ENDS,
        strecken="a1,a2,a3|A,B,1",
        modalshift__toml='table = ["strecken=links"]',
    )
    save_workbook(Path("other.xlsx"), sheets(**ENDS))
    before = Path(name).read_bytes()
    assert cli("solve", "net", flag, name).code == 2
    assert Path(name).read_bytes() == before


def test_a_report_from_python_does_not_replace_its_input(tmp_path):
    path = save_workbook(tmp_path / "net.xlsx", sheets(**ENDS))
    with pytest.raises(ms.InputError, match="holds a network's tables"):
        ms.save_report(read(path)[0], path)


def test_an_output_replaces_an_earlier_one(cli):
    flags = "--csv", "net/a.csv", "--loads", "net/b.csv", "--report", "net/c.xlsx"
    assert [cli("solve", net(), *flags).code for _ in range(2)] == [0, 0]
    net(links="from,to,cost_per_t,investment|A,B,10,|A,B,1,5", transfers="from,to,cost")
    assert [cli("investments", "net", "--csv", "net/d.csv").code for _ in range(2)] == [0, 0]


def test_an_output_goes_through_a_link_and_keeps_its_permissions(cli):
    Path("real.csv").write_text("old")
    Path("real.csv").chmod(0o600)
    Path("link.csv").symlink_to("real.csv")
    cli("solve", net(), "--csv", "link.csv")
    assert Path("link.csv").is_symlink()
    assert Path("real.csv").read_text().startswith("shipment,leg")
    assert stat.S_IMODE(Path("real.csv").stat().st_mode) == 0o600


def test_an_output_goes_into_a_pipe(cli):
    os.mkfifo("pipe.csv")
    received = []
    reader = threading.Thread(
        target=lambda: received.append(Path("pipe.csv").read_text()), daemon=True
    )
    reader.start()
    assert cli("solve", net(), "--csv", "pipe.csv").code == 0
    reader.join(10)
    assert received[0].startswith("shipment,leg")


def test_a_name_that_xml_cannot_hold(tmp_path):
    problem, _ = read(write(tmp_path / "net", links="from,to,cost_per_t|A,B\uffff,1"))
    ms.save(problem, tmp_path / "a.xlsx")
    assert "links" in openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert read(tmp_path / "a.xlsx")[0].network.cities == ("A", "B\uffff")


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full and a limit on file size")
@pytest.mark.parametrize("command", ["check paper --json >/dev/full", "init a.xlsx --flows"])
def test_a_full_disk_gives_a_message(tmp_path, command):
    script = f'ulimit -f 2; "$0" -B -m modalshift {command}'
    run = subprocess.run(
        ["sh", "-c", script, sys.executable],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    assert (run.returncode, run.stderr.count("\n"), list(tmp_path.iterdir())) == (2, 1, [])
    assert run.stderr.startswith("error: ")
