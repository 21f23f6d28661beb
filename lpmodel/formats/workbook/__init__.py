"""The model that Excel's Solver or OpenSolver keeps in a workbook.

book -> syntax -> dependence -> calculation (evaluation, functions) -> substitution -> reader
"""
