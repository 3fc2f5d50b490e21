"""The expression language: text, to a typed graph, to a program for numba or numexpr."""
