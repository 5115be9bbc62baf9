"""This package is the model language. Each TOML file here is a built-in model of that name."""

import tomllib
from pathlib import Path

from solver.models.builder import read_model

_models = (
    read_model(tomllib.loads(path.read_text("utf-8")), key=path.stem)
    for path in Path(__file__).parent.glob("*.toml")
)

MODELS = {model.key: model for model in sorted(_models, key=lambda model: model.label)}
