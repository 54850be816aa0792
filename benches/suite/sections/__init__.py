"""The benchmark's sections. Every module here that has a list `SECTIONS` is found by itself."""

from importlib import import_module
from pkgutil import iter_modules

from ..model import Section


def all_sections() -> list[Section]:
    names = sorted(module.name for module in iter_modules(__path__))
    modules = [import_module(f"{__name__}.{name}") for name in names]
    return [section for module in modules for section in getattr(module, "SECTIONS", [])]
