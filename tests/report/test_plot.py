"""Train graphs in matplotlib."""

import io

import pytest
from matplotlib.figure import Figure

from capacity.errors import CapacityError
from capacity.report import plot_track
from tests.report.results import FORMULAS, ODD_SECTION, network_result

RESULT = network_result()


def drawn(section, direction, **options):
    ax = plot_track(RESULT, section, direction, ax=Figure().subplots(), **options)
    return ax, {collection.get_label(): collection for collection in ax.collections}


def test_each_layer_is_drawn_and_a_path_over_midnight_shows_at_both_edges():
    ax, layers = drawn("Main", "down")
    assert list(layers) == ["Window", "Base freight", "Fixed", "Adjustable", "Flexible"]
    starts = sorted(line[0, 0] * 60 for line in layers["Fixed"].get_segments())
    assert starts == pytest.approx([-8, 360, 420, 1432])
    assert ax.get_title("left") == "Main · Down · Saturated · 8 trains"


def test_the_published_timetable_of_an_up_track_climbs_the_graph():
    ax, layers = drawn("Main", "up", timetable="published", hours=(9, 12))
    assert list(layers) == ["Window", "Adjustable"]
    [line] = layers["Adjustable"].get_segments()
    assert (tuple(line[0]), line[-1, 1], ax.get_ylim()) == ((10, 30), 0, (40, 0))


def test_names_are_not_read_as_mathematics():
    ax, _ = drawn(ODD_SECTION, "down")
    ax.figure.savefig(io.BytesIO(), format="png")
    assert ax.get_yticklabels()[-1].get_text() == FORMULAS[-1]


@pytest.mark.parametrize("options", [{"timetable": "full"}, {"hours": (5, 5)}, {"section": "Branch"}])
def test_what_cannot_be_drawn_is_refused(options):
    with pytest.raises(CapacityError):
        plot_track(RESULT, **{"section": "Main", "direction": "down"} | options)
