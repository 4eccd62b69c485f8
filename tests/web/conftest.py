"""A server of the test's own, on the loopback address and in a temporary folder."""

import threading
import time

import pytest
import requests

from pvsim.web.server import Server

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
        return self.post(call, status, plant=plant, revision=self.get("open", plant=plant)["revision"], **content)

    def upload(self, name, content, status=200):
        query = {"plant": "own:plant.yaml", "name": name}
        return self._answer(self.session.post(f"{self.server.address}upload", content, params=query), status)

    def wait(self, until=lambda run: run["status"] != "running"):
        """The latest run. The time allows for compiling the kernel."""
        for _ in range(6000):
            if until(run := self.get("runs")["runs"][0]):
                return run
            time.sleep(0.1)
        raise AssertionError(run)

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
