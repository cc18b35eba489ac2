"""The two word lists."""

import re
from dataclasses import replace
from pathlib import Path

from capacity import report
from capacity.analysis.checker import inherited_conflicts
from capacity.model import Solution, Window
from capacity.remarks import describe, notices_for
from capacity.report.words import words_in
from capacity.study import Settings
from tests.builders import make_run, make_track
from tests.report.results import network_result

ENGLISH, CHINESE = words_in("en"), words_in("zh")


def test_both_languages_have_the_same_phrases_with_the_same_blanks():
    def blanks(words):
        return {name: set(re.findall(r"\{\w+\}", text)) for name, text in words.phrases.items()}

    assert blanks(ENGLISH) == blanks(CHINESE)


def test_every_phrase_that_the_code_names_is_in_the_list():
    sources = [path for path in Path(report.__file__).parent.rglob("*") if path.suffix in (".py", ".js", ".html")]
    text = "".join(path.read_text(encoding="utf-8") for path in sources)
    named = set(re.findall(r'\b(?:say|words)\("([\w.]+)"', text))
    assert len(named) > 80
    assert named <= set(ENGLISH.phrases)


def test_every_setting_has_a_label():
    settings = {f"setting.{name}" for table in Settings().model_dump().values() for name in table}
    assert settings <= set(CHINESE.phrases)


def test_the_audits_own_messages_come_out_in_chinese():
    crowd = [
        make_run("1", "fixed", [(0, 0), (20, 40), (50, 50)]),
        make_run("2", "adjustable", [2, 10, 45]),
        make_run("3", "fixed", [(9, 9), (30, 60), (70, 70)]),
    ]
    track = make_track([10, 10], crowd, station_tracks=1)
    solution = Solution(track.runs, Window((9000, 9420), 600))
    conflicts = inherited_conflicts(track, solution)
    assert {conflict.rule for conflict in conflicts} == {5, 6, 7}
    messages = [
        *(notice.message for notice in notices_for(track, solution, conflicts)),
        describe(track, replace(solution, runs=track.runs[:1]), 1, True),
        *network_result().run["assumptions"],
    ]
    for message in messages:
        assert not re.search(r"[a-z]+ [a-z]+", CHINESE.translate(message))
    assert CHINESE.translate(messages[0]) == "2 于 00:02:00 在S0通过，距 1 出发仅 120 秒，规定间隔为 480 秒"
    assert CHINESE.translate("Something new.") == "Something new."
