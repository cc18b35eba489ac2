"""The report's words, in English or Chinese."""

import re
import tomllib
from functools import cache
from importlib.resources import files
from typing import Any


class Words:
    """Phrases by dotted name, such as `column.spare`. "one|many" is chosen by `count`; `{name}` is filled in."""

    def __init__(self, language: str) -> None:
        tables = tomllib.loads((files(__package__) / "languages" / f"{language}.toml").read_text(encoding="utf-8"))
        self.language = language
        self._messages = [(re.compile(english), ours) for english, ours in tables.pop("messages", {}).items()]
        self.phrases: dict[str, str] = {
            f"{group}.{name}": text for group, table in tables.items() for name, text in table.items()
        }

    def __call__(self, phrase: str, /, **values: Any) -> str:
        forms = self.phrases[phrase].split("|")
        return forms[0 if values.get("count") == 1 else -1].format(**values)

    def name_of(self, group: str, name: str) -> str:
        """The word for a name such as a method or a setting, or the name itself where the list has none."""
        return self.phrases.get(f"{group}.{name}", name.replace("_", " "))

    def sentences(self, *sentences: str) -> str:
        """Sentences run together, as the language spaces them."""
        return self.phrases["report.between_sentences"].join(filter(None, sentences))

    def translate(self, message: str) -> str:
        """One of the audit's own messages, which are in English. What the list does not know stays as it is."""
        for english, ours in self._messages:
            message = english.sub(ours, message)
        return message

    def what_if(self, row: dict[str, Any]) -> str:
        """The change that a row of the sensitivity table tries."""
        amounts = {name: "" if row[name] is None else f"{row[name]:g}" for name in ("before", "after")}
        return self.name_of("what_if", row["change"]).format(station=row["station"], **amounts)


@cache
def words_in(language: str) -> Words:
    """The word list of a language, read once."""
    return Words(language)
