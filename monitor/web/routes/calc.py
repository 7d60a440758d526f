"""The calculators. They read and change nothing, so a GET with a query is enough."""

import json
from collections import Counter
from collections.abc import Callable
from typing import Any

from fastapi import APIRouter, Request

from monitor.inventory.calculators.answer import Answer
from monitor.inventory.calculators.ask import ask
from monitor.inventory.calculators.catalogue import CALCULATORS, INPUTS, READING, Calculator
from monitor.model.errors import InputError
from monitor.web.bodies import Body, json_object, takes

router = APIRouter(prefix="/api/v1/calc", tags=["calculators"])


def _query(request: Request) -> dict[str, object]:
    counts = Counter(key for key, _ in request.query_params.multi_items())
    if twice := [key for key, count in counts.items() if count > 1 and key != "column"]:
        raise InputError(f"The query gives {twice[0][:80]} twice.")
    fields: dict[str, object] = dict(request.query_params)
    if "column" in fields:
        fields["column"] = request.query_params.getlist("column")
    return fields


def _by_query(name: str) -> Callable[[Request], Answer]:
    def answer(request: Request) -> Answer:
        return ask(name, _query(request))

    return answer


def _by_body(name: str) -> Callable[[Request, bytes], Answer]:
    def answer(request: Request, body: Body) -> Answer:
        fields = _query(request)
        is_json = "json" in request.headers.get("content-type", "").lower()
        if "profile" in CALCULATORS[name].inputs and body and not is_json:
            fields["profile"] = body
        elif body:
            fields |= json_object(body)
        if isinstance(fields.get("profile"), list):
            fields["profile"] = json.dumps(fields["profile"])
        return ask(name, fields)

    return answer


def _schema(key: str) -> dict[str, Any]:
    if key == "column":
        return {"type": "array", "items": {"type": "string"}}
    return {
        "type": "string" if key in ("profile", "polarisation", "method", *READING) else "number"
    }


def _parameters(calculator: Calculator) -> list[dict[str, Any]]:
    return [
        {
            "name": key,
            "in": "query",
            "required": key in calculator.required,
            "description": INPUTS[key],
            "schema": _schema(key),
        }
        for key in calculator.inputs
    ]


for _name, _calculator in CALCULATORS.items():
    router.add_api_route(
        f"/{_name}",
        _by_query(_name),
        summary=_calculator.question,
        openapi_extra={"parameters": _parameters(_calculator)},
    )
    router.add_api_route(
        f"/{_name}",
        _by_body(_name),
        methods=["POST"],
        summary=_calculator.question,
        description="The same inputs as one JSON object. A profile may be the whole body, as CSV.",
        openapi_extra=takes("application/json"),
    )
