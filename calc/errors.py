"""The errors that calc raises."""


class OutOfRangeError(ValueError):
    """An argument is not a number, or lies outside its range."""

    def __init__(self, argument: str, requirement: str) -> None:
        super().__init__(argument, requirement)
        self.argument = argument
        self.requirement = requirement

    def __str__(self) -> str:
        return f"{self.argument} {self.requirement}"


class MapsMissingError(RuntimeError):
    """The climate maps are not installed, or cannot be read."""
