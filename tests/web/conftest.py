"""A server of the test's own, on the loopback address and in a temporary folder."""

import subprocess
import threading
import time
from types import SimpleNamespace

import pytest
import requests

from pvsim.web import app
from pvsim.web.server import Server
from pvsim.workbench import runs
from pvsim.workbench.bench import Bench
from pvsim.workbench.job import Job

PLANT = """\
# A plant of my own.
format: 1
name: Small plant
years: 2
replications: 4
weather: {file: miami}
load: {constant: 1 kW}   # day and night
arrays:
  - {name: roof, strings: 2, modules_per_string: 10, tilt: 25, module: {power: 400 W}}
battery:
  strings: 2             # for now
  unit_capacity: 10 kWh
inverter: {power: 3 kW, failure: {rate: 2/yr}, repair: {mean: 3 d}}
"""
FIRST_SCRIPT = b'<script type="application/json" id="figures">'  # of a report; they follow all its text
# With no graphics card, its motion costs as much as the study that it waits for.
STILL_PROGRESS_BAR = """{
  const sheet = new CSSStyleSheet();
  sheet.replaceSync("progress { appearance: none } * { animation: none !important }");
  document.adoptedStyleSheets = [sheet];
}"""


class Client:
    """Calls the server as its page does."""

    def __init__(self, server):
        self.server, self.folder = server, server.folder
        self.session = requests.Session()
        self.session.trust_env = False
        self._thread = threading.Thread(target=server.run)
        self._thread.start()

    def stop(self):
        if self._thread.is_alive():
            self.session.close()
            self.server.stop()
            self._thread.join()

    def get(self, call, status=200, **query):
        return self._answer(self.session.get(f"{self.server.address}api/{call}", params=query), status)

    def post(self, call, status=200, **content):
        return self._answer(self.session.post(f"{self.server.address}api/{call}", json=content), status)

    def change(self, call, plant="own:plant.yaml", status=200, **content):
        """Whatever the draft holds."""
        return self.post(call, status, plant=plant, revision=None, **content)

    def write(self, text):
        return self.change("write", text=text)

    def upload(self, name, content, status=200):
        query = {"plant": "own:plant.yaml", "name": name}
        return self._answer(self.session.post(f"{self.server.address}upload", content, params=query), status)

    def until(self, found):
        """What `found` gives, once it gives something. The time allows for compiling the kernel."""
        for _ in range(6000):
            if answer := found():
                return answer
            time.sleep(0.1)
        raise AssertionError("it did not come")

    def wait(self, until=lambda run: run["status"] != "running"):
        """The latest run."""
        return self.until(lambda: until(run := self.get("runs")["runs"][0]) and run)

    def _answer(self, response, status):
        assert response.status_code == status, response.text
        return response.json()


@pytest.fixture
def plant_text():
    return PLANT


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "served").mkdir()
    (tmp_path / "served" / "plant.yaml").write_text(PLANT, encoding="utf-8")
    return tmp_path / "served"


@pytest.fixture
def serve(folder):
    clients = []

    def start(where=folder, **options):
        clients.append(Client(Server(where, port=0, workers=1, **options)))
        return clients[-1]

    yield start
    for each in clients:
        each.stop()


@pytest.fixture
def client(serve):
    return serve()


class StudyThread(threading.Thread):
    """Stands in for the process of a study."""

    stdin = returncode = None

    def __init__(self, command, cwd, **_):
        super().__init__(target=Job(cwd / command[-1]).do)
        self.start()

    def poll(self):
        self.returncode = None if self.is_alive() else 0
        return self.returncode


@pytest.fixture
def studies_in_threads(monkeypatch):
    """Call it to spare later studies the seconds that a new process spends on imports. They cannot be cancelled."""
    stand_in = SimpleNamespace(**vars(subprocess) | {"Popen": StudyThread})
    return lambda: monkeypatch.setattr(runs, "subprocess", stand_in)


@pytest.fixture(scope="module")
def window(browser):
    """Its tab is used by one test after another, since a new one takes a second."""
    pytest.importorskip("playwright.sync_api").expect.set_options(timeout=60_000)
    context = browser.new_context(viewport={"width": 1280, "height": 720})
    context.set_default_timeout(60_000)
    context.add_init_script(STILL_PROGRESS_BAR)
    yield context
    context.close()


@pytest.fixture
def charts(monkeypatch):
    """Charts cost the browser seconds, so the page and its reports have them only while `are_drawn` is set."""
    charts, plotly, report = SimpleNamespace(are_drawn=False), app._plotly_js, Bench.report

    def shown(bench, name):
        return report(bench, name) if charts.are_drawn else report(bench, name).partition(FIRST_SCRIPT)[0]

    monkeypatch.setattr(app, "_plotly_js", lambda: plotly() if charts.are_drawn else "var Plotly = { react() {} };")
    monkeypatch.setattr(Bench, "report", shown)
    return charts


@pytest.fixture
def open_page(window, client, charts):
    """Opens the page, and afterwards checks that it asked nothing of another address and met no error."""
    asked, errors = [], []
    listeners = {
        "request": lambda request: asked.append(request.url),
        "weberror": lambda error: errors.append(str(error.error)),
        "console": lambda said: "Content Security Policy" in said.text and errors.append(said.text),
    }
    for event, listener in listeners.items():
        window.on(event, listener)

    def opened(plant=None, place=""):
        page = window.pages[0] if window.pages else window.new_page()
        page.goto(client.server.address + place)
        if plant:
            page.get_by_role("link", name=plant).click()
        return page

    yield opened
    for page in window.pages:
        page.goto("about:blank")
    for event, listener in listeners.items():
        window.remove_listener(event, listener)
    assert errors == []
    assert [url for url in asked if not url.startswith((f"http://127.0.0.1:{client.server.port}/", "data:"))] == []
