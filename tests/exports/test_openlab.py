import pytest

from fumarole.schemas.errors import Refusal
from support.agilent import boxed, read

HEAD = [[["Sample Name", "stack_\n12"]], [["Signal:", "FID1A"]]]
HEADINGS = ["RT\n[min]", "Area", "Area%", "Name"]
ROW = ["2.125", "1520.\n5000", "100", "ethyl\nacetate"]


def test_wrapped_cells_are_joined():
    (injection,) = read({"a.txt": boxed([*HEAD, [HEADINGS, ROW]])})
    assert injection.name == "stack_12"
    assert [(peak.signal, peak.compound, peak.area) for peak in injection.peaks] == [("FID1A", "ethyl acetate", 1520.5)]


def test_a_table_goes_on_after_a_page_break():
    rest = [["3.250", "80.0000", "5", ""], ["", "1600.5000", "Sum", ""]]
    boxes = [*HEAD, [HEADINGS, ROW], [["Page 1 of 2"]], HEAD[0], rest, [["Page 2 of 2"]]]
    assert [peak.area for peak in read({"a.txt": boxed(boxes)})[0].peaks] == [1520.5, 80]


@pytest.mark.parametrize(
    ("boxes", "words"),
    [
        ([[HEADINGS, ROW], [["Page 1 of 2"]]], "page 1 of 2"),
        ([[HEADINGS, ROW, ["", "1600.5000", "Sum", ""]]], "add up to 1520.5"),
        ([[HEADINGS, ["2.125", "15x0", "100", ""]]], "15x0"),
        ([], "no peak table"),
    ],
)
def test_faults_are_named(boxes, words):
    with pytest.raises(Refusal, match=words):
        read({"a.txt": boxed([*HEAD, *boxes])})


def test_a_csv_report_with_a_grouped_area():
    lines = ["Sample name:,a", "Signal:,FID1A", "RT [min],Width [min],Area", '2.125,0.0512,"1,520"', ""]
    assert [peak.area for peak in read({"a.csv": "\n".join(lines)})[0].peaks] == [1520]
