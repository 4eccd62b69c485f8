"""What `pvsim serve` refuses. Every request goes to the test's own server, and every file is the test's own."""

import http.client
import json
import signal
import subprocess
import sys
from functools import partial
from urllib.parse import urlsplit

import psutil
import pytest
import requests
from typer.testing import CliRunner

import pvsim
from pvsim import files
from pvsim.cli import serve as serve_command
from pvsim.cli.app import app
from pvsim.web import app as web_app
from pvsim.web.server import Server

SECRET = "private-heading"
OUTSIDE = "outside the folder"
CODE = "from pathlib import Path\nPath(__file__).with_name('ran').touch()\ndef mine(site):\n    yield site.wait(1)\n"
BARE_PLANT = """\
format: 1
years: 1
weather: {constant: {poa_global: 500 W/m2, temp_air: 20 C}}
arrays: [{name: roof, strings: 1, modules_per_string: 1, tilt: 25, module: {power: 400 W}}]
inverter: {power: 3 kW, failure: {rate: 2/yr}, repair: 3 d}
"""


def raw(client, path, method="GET", **headers):
    """With the path and headers exactly as given."""
    connection = http.client.HTTPConnection("127.0.0.1", client.server.port, timeout=30)
    connection.request(method, path, headers={name.replace("_", "-"): value for name, value in headers.items()})
    response = connection.getresponse()
    response.text = response.read().decode(errors="replace")
    connection.close()
    return response


def prefix(client):
    return urlsplit(client.server.address).path


@pytest.fixture
def outside(folder):
    """Files beside the served folder, and links to them from within it."""
    private = folder.parent / "served-private"  # its name begins as that of the served folder does
    private.mkdir()
    (private / "data.csv").write_text(f"{SECRET},other\n" + "1,2\n" * 8760)
    (private / "entry.yaml").write_text(f"format: 1\nkind: inverter\ndescription: {SECRET}\ncomponent: {{}}\n")
    (private / "plant.yaml").write_text((folder / "plant.yaml").read_text().replace("Small plant", SECRET))
    (private / "code.py").write_text(CODE)
    (folder / "door").symlink_to(private)
    for name in ("data.csv", "entry.yaml", "plant.yaml"):
        (folder / f"link-{name}").symlink_to(private / name)
    return private


def test_it_listens_on_loopback_only(client):
    mine = [each.laddr for each in psutil.Process().net_connections() if each.status == psutil.CONN_LISTEN]
    assert [address.ip for address in mine if address.port == client.server.port] == ["127.0.0.1"]
    with pytest.raises(pvsim.InputError, match="cannot listen on port"):
        Server(client.folder, client.server.port)


def test_nothing_is_served_without_the_token(client, serve):
    token = prefix(client).strip("/")
    reports = client.get("about")["reports"].split("/")[1]
    another = prefix(serve()).strip("/")
    assert len(token) >= 32
    for wrong in ("", "x", token[:-1], token + "x", token.swapcase(), another, reports, "%C3%A9"):
        for rest in ("", "main.js", "api/plants"):
            assert raw(client, f"/{wrong}/{rest}").status == 403, (wrong, rest)
        assert raw(client, f"/{wrong}/api/save", "POST").status == 403
    assert raw(client, "/").status == raw(client, "/api/plants", Cookie=f"token={token}").status == 403
    assert raw(client, "/x/reports/001-run").status == 403

    page = raw(client, prefix(client))
    assert page.status == 200
    assert page.getheader("Set-Cookie") is None  # every other port of this host would be sent it
    assert page.getheader("Referrer-Policy") == "no-referrer"
    assert "unsafe" not in page.getheader("Content-Security-Policy")


def test_the_address_given_to_the_browser_works_once(client):
    launch = urlsplit(client.server.launch_address).path
    assert raw(client, launch).getheader("Location") == prefix(client)
    assert raw(client, launch).status == 403


def test_a_report_is_sandboxed_even_in_a_tab_of_its_own(client, outside):
    reports, runs = client.get("about")["reports"], client.folder / "pvsim-runs"
    (runs / "001-run" / "results").mkdir(parents=True)
    (runs / "001-run" / "results" / "report.html").write_text("mine")
    report = raw(client, reports + "001-run")
    sandbox, fetching = report.getheader("Content-Security-Policy").split("; ")[:2]
    assert (report.text, sandbox, fetching) == ("mine", "sandbox allow-scripts allow-modals", "default-src 'none'")
    assert prefix(client) not in reports

    (runs / "002-run").mkdir()
    (runs / "002-run" / "results").symlink_to(outside)
    (outside / "report.html").write_text(SECRET)
    assert OUTSIDE in raw(client, reports + "002-run").text


def test_a_foreign_host_or_origin_is_refused(client):
    path, port = prefix(client) + "api/plants", client.server.port
    for host in (f"pvsim.invalid:{port}", f"127.0.0.1.invalid:{port}", "127.0.0.1", f"127.0.0.1:{port + 1}"):
        assert raw(client, path, Host=host).status == 403, host
    for origin in ("http://pvsim.invalid", "null", f"http://127.0.0.1:{port + 1}", f"https://127.0.0.1:{port}"):
        assert raw(client, path, Origin=origin).status == 403, origin
        assert raw(client, prefix(client) + "api/cancel", "POST", Origin=origin).status == 403, origin
    assert raw(client, path, Host=f"localhost:{port}", Origin=f"http://localhost:{port}").status == 200
    assert raw(client, prefix(client) + "api/save").status == 404  # nothing is changed by a GET


def test_requests_reach_no_file_outside(client, outside):
    before = sorted(outside.iterdir()), (outside / "plant.yaml").read_text()
    for name in ("../served-private/plant.yaml", outside / "plant.yaml", "door/plant.yaml", "link-plant.yaml"):
        assert OUTSIDE in str(client.get("open", 422, plant=f"own:{name}"))
    client.get("open", 422, plant="bundled:../served-private/plant")
    for name in ("../served-private/new.yaml", str(outside / "new.yaml"), "door/new.yaml", "link-plant.yaml", "..\\x"):
        client.change("save", status=422, name=name, overwrite=True)
    for name in ("../served-private/new.csv", str(outside / "new.csv"), "door/new.csv", ".hidden.csv"):
        client.upload(name, b"1\n", 422)
    assert client.upload("link-data.csv", b"1\n") == {"file": "link-data-2.csv"}
    for path in ("../app.py", "..%2Fapp.py", "%2E%2E/guards.py"):
        assert raw(client, prefix(client) + path).status == 404
    listed = json.dumps([client.get("plants"), client.get("choices", plant="own:plant.yaml")])
    assert SECRET not in listed and "door" not in listed and "link-data.csv" not in listed

    for own_folder in ("pvsim-runs", ".pvsim-drafts"):
        (client.folder / own_folder).symlink_to(outside)
    client.post("start", 422, plant="own:plant.yaml", revision=None, study="run")
    client.post("write", 422, plant="own:plant.yaml", revision=None, text="name: x")
    assert (sorted(outside.iterdir()), (outside / "plant.yaml").read_text()) == before


@pytest.mark.parametrize(
    "keys",
    [
        "weather: {file: CSV}",
        "weather: {file: [miami, CSV]}",
        "load: {file: CSV}",
        "grid: {record: {file: CSV}}",
        "variants: {other: {arrays.roof.hourly_power: {file: CSV, side: dc}}}",
        "inverter: {like: YAML, power: 3 kW}",
        "inverter: {like: extending.yaml, power: 3 kW}",
        "variants: {other: {weather.file: CSV}}",
        "variants: {other: {load: {file: CSV}}}",
        "variants: {other: {inverter.like: YAML}}",
        "sweep: {vary: {weather.file: [miami, CSV]}}",
        "size: {vary: {inverter.like: [YAML]}, min_availability: 90%}",
    ],
)
def test_a_scenario_reaches_no_file_outside(client, outside, keys):
    others = [line for line in BARE_PLANT.splitlines() if not line.startswith(keys.partition(" ")[0])]
    if "weather.file" in keys:
        others[2] = "weather: {file: miami}"
    for way in ("../served-private/", f"{outside}/", "door/", "link-", "../absent/"):
        entry = f"format: 1\nkind: inverter\ncomponent: {{like: {way}entry.yaml}}\n"
        (client.folder / "extending.yaml").write_text(entry)
        named = keys.replace("CSV", f"{way}data.csv").replace("YAML", f"{way}entry.yaml")
        answers = [client.write("\n".join([*others, named])), client.get("check", plant="own:plant.yaml")]
        assert OUTSIDE in str(answers[1]["faults"]), way
        if keys.startswith(("weather", "load")):
            answers.append(client.get("preview", plant="own:plant.yaml", block=keys.partition(":")[0]))
            assert OUTSIDE in str(answers[2]["faults"])
        assert SECRET not in str(answers)


@pytest.mark.parametrize(
    "keys",
    [
        "policies: [{function: code.py:mine}]",
        "policies: [{function: 'module_of_mine:mine'}]",
        "grid: {failure: {rate: 1/yr, stress: {function: code.py:mine}}, repair: 1 h}",
        "grid: {like: entry.yaml}",
        "variants: {other: {policies: [{function: code.py:mine}]}}",
        "variants: {other: {inverter.failure.stress.function: code.py:mine}}",
        "sweep: {vary: {inverter.failure.stress.function: [code.py:mine]}}",
    ],
)
def test_no_python_is_run_without_the_flag(client, keys, monkeypatch):
    for name in ("code.py", "module_of_mine.py"):
        (client.folder / name).write_text(CODE)
    monkeypatch.syspath_prepend(client.folder)
    stressed = "{failure: {rate: 1/yr, stress: {function: code.py:mine}}, repair: 1 h}"
    (client.folder / "entry.yaml").write_text(f"format: 1\nkind: grid\ncomponent: {stressed}\n")
    client.write(BARE_PLANT + keys)
    assert "--allow-code" in str(client.get("check", plant="own:plant.yaml")["faults"])
    assert not (client.folder / "ran").exists()


def test_the_flag_allows_python_but_only_from_the_folder(serve, folder, outside, plant_text):
    client = serve(allows_code=True)
    (folder / "code.py").write_text(CODE)
    client.change("write", text=plant_text + "policies: [{function: door/code.py:mine}]")
    assert OUTSIDE in str(client.get("check", plant="own:plant.yaml")["faults"])
    client.change("write", text=plant_text + "policies: [{function: code.py:mine}]")
    assert client.get("check", plant="own:plant.yaml")["faults"] == []
    assert (folder / "ran").exists() and not (outside / "ran").exists()


def test_the_process_of_a_study_is_confined_too_and_its_failure_loses_no_edit(client, outside, plant_text):
    for name in ("code.py", "numpy.py"):  # the second would be imported if the folder were on Python's path
        (client.folder / name).write_text(CODE)
    text = plant_text.replace("miami", "door/data.csv") + "policies: [{function: code.py:mine}]\n"
    client.change("write", text=text)
    client.change("start", study="run")
    run = client.wait()
    assert run["status"] == "failed"
    assert [fault["path"] for fault in run["faults"]] == [["weather"], ["policies", "0"]]
    assert OUTSIDE in run["faults"][0]["message"] and "--allow-code" in run["faults"][1]["fix"]
    assert not (client.folder / "ran").exists()
    assert client.get("open", plant="own:plant.yaml")["text"] == text


def test_uploads_are_limited(client, monkeypatch):
    too_long = str(web_app.MAX_UPLOAD_BYTES + 1)
    assert (
        raw(client, prefix(client) + "upload?plant=own:plant.yaml&name=a.csv", "POST", Content_Length=too_long).status
        == 413
    )
    monkeypatch.setattr(web_app, "MAX_UPLOAD_BYTES", 1000)
    client.upload("a.csv", b"1" * 1001, 413)
    client.upload("a.csv", iter([b"1" * 600] * 2), 413)  # sent in chunks, with no length stated
    for name in ("code.py", "plant.yaml", "page.html", "paths.pth"):
        client.upload(name, b"1", 422)
    client.change("write", status=422, text="#" * 1_000_001)
    client.change("write", status=413, text="#" * web_app.MAX_JSON_BYTES)
    assert [path.name for path in client.folder.iterdir()] == ["plant.yaml"]

    names = [client.upload("a.csv", content)["file"] for content in (b"1", b"2", b"1")]
    assert names == ["a.csv", "a-2.csv", "a.csv"]


def test_a_bundled_plant_is_never_written_to_even_inside_the_folder(client, monkeypatch):
    client.change("save", "bundled:starter", 422)
    shipped = files.bundled
    mine = {"plant": client.folder / "plant.yaml"}
    monkeypatch.setattr(files, "bundled", lambda kind: shipped(kind) | (mine if kind == "scenarios" else {}))
    assert "never changed" in str(client.change("save", "bundled:starter", 422, name="plant.yaml", overwrite=True))


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.setattr(serve_command, "find_spec", lambda name: None)
    refusal = CliRunner().invoke(app, ["serve"]).exception
    assert isinstance(refusal, pvsim.InputError) and 'pip install ".[web]"' in str(refusal)


def test_the_command_prints_its_address_and_stops_on_ctrl_c(folder):
    command = [sys.executable, "-m", "pvsim", "serve", "--no-browser", "--port", "0", "--json"]
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a shell's background job ignores it
    with (
        subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, preexec_fn=heed) as process,
        requests.Session() as session,
    ):
        try:
            session.trust_env = False
            address = json.loads(process.stdout.readline())["address"]
            assert address.startswith("http://127.0.0.1:")
            assert [each["file"] for each in session.get(f"{address}api/plants").json()["own"]] == ["plant.yaml"]
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 0
        finally:
            process.kill()
