"""The errors that reach users as a message, with no traceback."""

from pathlib import Path


class CapacityError(Exception):
    """Something that the user can put right. The message says how."""


class InputError(CapacityError):
    """Bad input: what is wrong (quoting the value), how to mend it, and in which file and place."""

    def __init__(self, problem: str, remedy: str, file: Path | str | None = None, place: str | None = None) -> None:
        super().__init__(problem, remedy, file, place)
        self.problem, self.remedy, self.file, self.place = problem, remedy, file, place

    def __str__(self) -> str:
        where = ", ".join(str(part) for part in (self.file, self.place) if part)
        return f"{where}: {self.problem}. {self.remedy}" if where else f"{self.problem}. {self.remedy}"
