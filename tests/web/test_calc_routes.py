import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient

from monitor.inventory.calculators.catalogue import CALCULATORS
from monitor.model.errors import InputError
from monitor.web.routes.calc import router

HOP = {"frequency_ghz": 18, "length_km": 10, "polarisation": "H", "r001_mm_h": 42}


@pytest.fixture
def client():
    app = FastAPI()
    app.include_router(router)
    return TestClient(app)


def test_query_and_body_give_the_same_answer(client):
    answer = client.get("/api/v1/calc/rain", params=HOP).json()
    assert answer["rain_a001_db"] == pytest.approx(24.168287)
    assert client.post("/api/v1/calc/rain", json=HOP).json() == answer


def test_every_way_to_send_a_profile(client):
    path, masts = (
        "/api/v1/calc/clearance",
        {"frequency_ghz": 10, "a_height_m": 60, "b_height_m": 60},
    )
    text = "distance_km,ground_m\n0,0\n20,15\n40,0\n"
    points = [{"distance_km": km, "ground_m": m} for km, m in ((0, 0), (20, 15), (40, 0))]
    for response in (
        client.post(path, params=masts, content=text.encode("utf-16")),
        client.post(path, json=masts | {"profile": points}),
        client.post(path, json=masts | {"profile": text}),
        client.get(path, params=masts | {"profile": text}),
    ):
        assert response.json()["k43_clearance_m"] == pytest.approx(21.46, abs=0.01)


@pytest.mark.parametrize("query", ["sigma_db=8&sigma_db=9&margin_db=1", "sigma_db=nan", "sigma=8"])
def test_bad_input_is_an_input_error(client, query):
    with pytest.raises(InputError):
        client.get(f"/api/v1/calc/shadow?{query}")


def test_openapi_lists_each_calculators_inputs(client):
    paths = client.get("/openapi.json").json()["paths"]
    for name, calculator in CALCULATORS.items():
        listed = paths[f"/api/v1/calc/{name}"]["get"]["parameters"]
        assert tuple(parameter["name"] for parameter in listed) == calculator.inputs


def test_a_profile_takes_the_parameters_that_say_how_to_read_a_file(client):
    path, masts = "/api/v1/calc/clearance", {"frequency_ghz": 10, "a_height_m": 9, "b_height_m": 9}
    text = "Weg;Höhe\n0;5\n2.500;5\n"
    how = masts | {"column": ["Weg=distance_m", "Höhe=ground_m"], "decimal": "comma"}
    for response in (
        client.post(path, params=how | {"encoding": "cp850"}, content=text.encode("cp850")),
        client.post(path, json=how | {"profile": text}),
        client.get(path, params=how | {"profile": text}),
    ):
        assert response.json()["length_km"] == 2.5
    for bad in ({"decimal": 1}, {"column": [1]}, {"column": "Weg"}):
        with pytest.raises(InputError):
            client.post(path, json=how | {"profile": text} | bad)
