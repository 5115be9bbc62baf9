"""The models. Any module here that defines `MODEL` is one, so adding a model is one file."""

from importlib import import_module
from pkgutil import iter_modules

from solver.models.base import Model

_modules = [import_module(f"{__name__}.{found.name}") for found in iter_modules(__path__)]
_models: list[Model] = [module.MODEL for module in _modules if hasattr(module, "MODEL")]

MODELS = {model.key: model for model in sorted(_models, key=lambda model: model.label)}
