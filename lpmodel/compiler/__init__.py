"""From a `Program` to the engine's forms, and back."""

from lpmodel.compiler.compiled import Compiled, compile_program

__all__ = ["Compiled", "compile_program"]
