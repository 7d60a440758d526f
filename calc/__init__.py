"""Radio physics for terrestrial microwave links: plain functions over scalars or arrays.

Arguments broadcast like numpy's, and scalars give scalars. Names end in their unit; `_pct` is a
percentage of time, never a fraction. An argument that has no physical meaning raises
`calc.errors.OutOfRangeError`. One that is only outside the range a model was fitted on is
computed, and the function's docstring states that range.
"""
