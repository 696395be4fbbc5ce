"""A setting as the Python that remakes its trace."""

from lrdviz.generators import Generator
from lrdviz.settings.values import plain


def to_python(model: Generator, size: int, seed: int, capacity: float | None) -> str:
    arguments = []
    for name, value in model.parameters().items():
        literal = plain(value)
        infinite = isinstance(value, float) and isinstance(literal, str)
        arguments.append(f'{name}=float("{literal}")' if infinite else f"{name}={literal!r}")
    call = f"lrdviz.{type(model).__name__}({', '.join(arguments)})"
    if len(call) > 70:
        call = f"lrdviz.{type(model).__name__}(\n" + "".join(f"    {each},\n" for each in arguments) + ")"
    lines = ["import lrdviz", "", f"model = {call}", f"x = model.sample({size}, rng={seed})"]
    if capacity is not None:
        lines.append(f"x = lrdviz.shape(x, capacity={capacity!r})")
    return "\n".join(lines) + "\n"
