"""Functions with a case for each kind of result, which need not import the kinds that they are not given."""

from __future__ import annotations

from collections.abc import Callable
from functools import singledispatch
from typing import Any, Generic, TypeVar

from ..workers.ownership import is_advgames

Answer = TypeVar("Answer")
Case = TypeVar("Case", bound=Callable[..., Any])


class ByKind(Generic[Answer]):
    """Like ``functools.singledispatch``, but a class imported only for type checking is known by name.

    A command would otherwise have to load every checker and solver to print one result.
    """

    def __init__(self, default: Callable[..., Answer]) -> None:
        self.__doc__ = default.__doc__
        self._by_class = singledispatch(default)
        self._by_name: dict[str, Callable[..., Answer]] = {}
        self._met: set[type] = set()

    def register(self, case: Case) -> Case:
        """Add the case for the class that the annotation of its first parameter names."""
        annotation = next(iter(case.__annotations__.values()))
        kind = case.__globals__.get(annotation, annotation)
        if isinstance(kind, type):
            return self.register_classes(kind)(case)
        if not isinstance(kind, str) or not kind.isidentifier():
            raise TypeError(f"{case.__name__} is for several classes, so it needs register_classes")

        self._by_name[kind] = case
        self._met.clear()
        return case

    def register_classes(self, *kinds: type) -> Callable[[Case], Case]:
        """Add the case for some classes that are at hand, such as Python's own."""

        def add(case: Case) -> Case:
            for kind in kinds:
                self._by_class.register(kind, case)
            return case

        return add

    def __call__(self, result: object, *arguments: Any) -> Answer:
        if type(result) not in self._met:
            self._meet(type(result))
        return self._by_class(result, *arguments)

    def _meet(self, kind: type) -> None:
        for base in kind.__mro__:
            if is_advgames(base.__module__) and base.__name__ in self._by_name:
                self._by_class.register(base, self._by_name[base.__name__])
        self._met.add(kind)
