"""Picks a kernel for the kind of shop while compiling, so that no kind pays for another's code.

A shop's `kind` is a Numba type of its own. Calling a function marked `by_kind` calls the function
of that name in the first of the kind's modules that has one, much as Python finds a method.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from importlib import import_module
from typing import Any, TypeVar

from numba import types
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    unbox,
)

from dabo_dist.kernels.simd.jit import inline

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Kind:
    """Kernels see its true-or-false attributes as constants."""

    modules: tuple[str, ...]  # of kernels.shops, the most specialised first
    summed: bool  # whether the objective adds up the jobs' costs; if not, it is the makespan
    setups: bool = False  # whether setups are looked up
    keeps_ends: bool = False  # whether a replay notes each job's end in `scratch.ends`

    @property
    def plain(self) -> bool:
        """Whether the times are all that there is: the textbook makespan or flow time."""
        return "plain" in self.modules

    @property
    def has_tails(self) -> bool:
        """Whether a move is scored from heads and tails, and not by replaying the later jobs."""
        return "tails" in self.modules

    @property
    def booked(self) -> bool:
        """Whether the shop has skipped steps, closed time, a start, parallel machines or lines."""
        return "booked" in self.modules

    @property
    def priced(self) -> bool:
        """Whether the makespan is added to the sum, at a price."""
        return "priced" in self.modules

    @cached_property
    def _numba_type_(self) -> "KindType":
        return KindType(Kind(self.modules, self.summed, self.setups, self.keeps_ends))


class KindType(types.Dummy):
    def __init__(self, kind: Kind) -> None:
        self.kind = kind
        # The name goes into the symbols of the machine code, so it must tell all kinds apart.
        flags = f"{kind.summed:d}{kind.setups:d}{kind.keeps_ends:d}"
        super().__init__(f"Kind_{'_'.join(kind.modules)}_{flags}")


register_model(KindType)(models.OpaqueModel)


@unbox(KindType)
def _unbox(kind: KindType, source: Any, c: Any) -> Any:
    return NativeValue(c.context.get_dummy_value())


@infer_getattr
class _Attributes(AttributeTemplate):
    key = KindType

    def generic_resolve(self, kind: KindType, name: str) -> Any:
        return types.boolean if isinstance(getattr(kind.kind, name, None), bool) else None


@lower_getattr_generic(KindType)
def _attribute(context: Any, builder: Any, kind: KindType, value: Any, name: str) -> Any:
    return context.get_constant(types.boolean, getattr(kind.kind, name))


def by_kind(stub: Function) -> Function:
    """`stub` gives the name and the contract. Its first argument must be the shop."""

    def chosen(shop: Any) -> Any:
        kind = shop.types[shop.fields.index("kind")].kind
        for name in kind.modules:
            found = getattr(import_module(f"dabo_dist.kernels.shops.{name}"), stub.__name__, stub)
            if found is not stub:
                return found
        raise NotImplementedError(f"no module of {kind} has {stub.__name__}")

    return _dispatched(stub, chosen)


def by_module(stub: Function) -> Function:
    """Its first argument is a named tuple, whose own module may replace the function."""
    default = inline(stub)

    def chosen(named_tuple: Any) -> Any:
        module = import_module(named_tuple.instance_class.__module__)
        return getattr(module, stub.__name__, default)

    return _dispatched(stub, chosen)


def _dispatched(stub: Function, choose: Callable[[Any], Any]) -> Function:
    """`choose` gives a compiled function for the type of the first argument."""

    def chosen(first: Any) -> Any:
        return types.Dispatcher(choose(first))

    class _Typing(AbstractTemplate):
        key = staticmethod(stub)

        def generic(self, args: Any, keywords: Any) -> Any:
            return chosen(args[0]).get_call_type(self.context, args, keywords)

    infer_global(stub, types.Function(_Typing))

    @lower_builtin(stub, types.VarArg(types.Any))
    def _call(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return context.get_function(chosen(signature.args[0]), signature)(builder, args)

    return stub
