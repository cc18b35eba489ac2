"""Puts the template, the style sheets, the scripts and the data together as one file."""

import base64
import hashlib
import json
import re
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from capacity.report.palette import INK, LAYER_STYLES
from capacity.report.words import Words

_ASSETS = Path(__file__).parent / "assets"
_STYLE_SHEETS = ("page.css", "tables.css", "graphs.css")
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./([\w.]+)";\n', re.MULTILINE)


def pack(detail: dict[str, Any]) -> str:
    """A section's data as text that the browser skips over until the section is opened."""
    text = json.dumps(detail, separators=(",", ":"), allow_nan=False)
    return base64.b64encode(zlib.compress(text.encode())).decode()


def write_page(path: Path, words: Words, overview: dict[str, Any], details: Sequence[str]) -> None:
    """Write the report. `details` are packed, and in the order of the overview's sections."""
    import jinja2

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_ASSETS), autoescape=True, undefined=jinja2.StrictUndefined
    )
    # Jinja would sort the keys, and the order of the layers matters.
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    script = _with_imports("main.js", set())
    palette = {"ink": INK, "layers": {layer: style._asdict() for layer, style in LAYER_STYLES.items()}}
    page = templates.get_template("report.html").stream(
        words=words,
        about=overview["about"],
        ink=INK,
        style="".join((_ASSETS / "styles" / name).read_text(encoding="utf-8") for name in _STYLE_SHEETS),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=overview | {"words": words.phrases, "palette": palette},
        details=details,
    )
    with path.open("w", encoding="utf-8", errors="replace", newline="\n") as file:
        file.writelines(page)


def _with_imports(name: str, included: set[str]) -> str:
    """A module after all those that it imports, as one module: a page opened from disk may not load any."""
    if name in included:
        return ""
    included.add(name)
    source = (_ASSETS / "scripts" / name).read_text(encoding="utf-8")
    return "".join(_with_imports(imported, included) for imported in _IMPORT.findall(source)) + _IMPORT.sub("", source)
