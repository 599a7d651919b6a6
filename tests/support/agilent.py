"""Writes simulated injections in Agilent's formats."""

from fumarole.schemas.inputs import InputFile
from fumarole.tasks.ingest.exports.registry import read_exports
from support.exports import RUNS, _compounds, _peak_of, as_text, as_workbook

RULE = "=" * 69


def read(files):
    """The injections of files given by name, as text or bytes."""
    encoded = {name: content.encode() if isinstance(content, str) else content for name, content in files.items()}
    return read_exports([InputFile(name, content) for name, content in encoded.items()])


def read_path(path):
    files = sorted(path.rglob("*")) if path.is_dir() else [path]
    return read({file.relative_to(path.parent).as_posix(): file.read_bytes() for file in files})


def _sought(run, runs):
    return [(compound, _peak_of(run, compound)) for compound in _compounds(runs)]


def _results(peak):
    return [peak.rt_min, peak.area, str(peak.manual)] if peak else ["", "", "False"]


def batch_table_rows(runs):
    compounds = _compounds(runs)
    labels = ["Sample", *[""] * 5, *(cell for name in compounds for cell in (f"{name} Results", "", ""))]
    rows = [
        labels,
        ["", "Name", "Data File", "Type", "Level", "Acq. Date-Time", *["RT", "Resp.", "MI"] * len(compounds)],
    ]
    for run in runs:
        results = [cell for _, peak in _sought(run, runs) for cell in _results(peak)]
        rows.append(["!", f"vial {run.name}", f"{run.name}.D", "Cal", "2", run.injected_at, *results])
    return rows


def compound_table_rows(runs):
    rows = [["Compound Method", "", *(cell for run in runs for cell in (run.name, "", ""))]]
    rows.append(["Name", "Transition", *["RT", "Area", "MI"] * len(runs)])
    for name in _compounds(runs):
        rows.append([name, "91.0", *(cell for run in runs for cell in _results(_peak_of(run, name)))])
    return rows


def batch_report_rows(runs):
    rows = [["Batch Info"], ["Batch Data Path", r"D:\GC\olefins.batch.bin"], [], ["Sequence Table"]]
    rows.append(["Data File", "Sample Name", "Level", "Sample Type", "Acq. Date-Time"])
    rows += [[f"{run.name}.d", f"vial {run.name}", "2", "Calibration", run.injected_at] for run in runs]
    rows += [[], ["Quantitation Results"]]
    for name in _compounds(runs):
        rows += [["Target Compound", name], ["Data File", "Compound", "ISTD", "Resp", "ISTD Resp", "Final Conc"]]
        for run in runs:
            peak = _peak_of(run, name)
            rows.append([f"{run.name}.d", name, "", peak.area if peak else "", "", 1.5 if peak else "ND"])
        rows.append([])
    return rows


def chemstation_report(run, body, title="External Standard Report"):
    lines = [rf"Data File C:\GC\{run.name}.D", f"Sample Name: vial {run.name}", "", RULE]
    lines.append("Acq. Operator   : QC desk                        Seq. Line :   1")
    lines.append(f"Injection Date  : {run.injected_at:%m/%d/%Y %I:%M:%S %p}               Inj :   1")
    lines += [RULE, title.center(69), RULE, "", *body, "", RULE, "*** End of Report ***".center(69), ""]
    return "\r\n".join(lines)


def amount_table(run, runs=RUNS):
    lines = ["Signal 1: FID1 A, Front Signal", "", "RetTime  Type     Area     Amt/Area    Amount   Grp   Name"]
    lines += [
        " [min]          [pA*s]                 [ug/g]",
        "-------|------|----------|----------|----------|--|------",
    ]
    for name, peak in _sought(run, runs):
        if peak:
            code = "MM" if peak.manual else "BB"
            lines.append(f"{peak.rt_min:7.3f} {code}     {peak.area:10.5f} 2.50000e-3    1.50000    {name}")
        else:
            lines.append(f"  9.500             -          -          -         {name}")
    return [*lines, "Totals :                                3.00000"]


def chemstation_csv(run):
    head = [["Sample Name", f"vial {run.name}", ""], ["Data File", "C:\\GC\\", f"{run.name}.D"]]
    head += [["Injection Date", f"{run.injected_at:%d-%b-%y, %H:%M:%S}", ""], ["Sorted By", "Signal", ""]]
    head += [["Number of Signals", 1, ""], ["Signal 1", "FID1 A, ", ""], ["Number of Columns", 4, ""]]
    headings = ["Retention Time", "Peak Type", "  Area  ", "Name"]
    head += [[f"Column {number}", heading, ""] for number, heading in enumerate(headings, 1)]
    rows = [[peak.rt_min, "MM  " if peak.manual else "BB  ", peak.area, peak.compound] for peak in run.peaks]
    tables = {"Report00.CSV": head, "REPORT01.CSV": rows}
    return {f"{run.name}.D/{name}": as_text(table, ",", encoding="utf-16") for name, table in tables.items()}


def openlab_boxes(run):
    boxes = [[["Sample Name", f"vial {run.name}"], ["Data file:", f"{run.name}.dx"]]]
    boxes += [[["Injection date:", f"{run.injected_at:%Y-%m-%d %H:%M:%S}"]], [["Signal:", "FID1A,Front"]]]
    table = [["RT [min]", "Type", "Area", "Name"]]
    table += [[peak.rt_min, "MM m" if peak.manual else "BB", peak.area, peak.compound] for peak in run.peaks]
    return [*boxes, [*table, ["", "Sum", sum(peak.area for peak in run.peaks), ""]]]


def boxed(boxes, width=28):
    lines = []
    for rows in boxes:
        dashes = ["─" * width] * len(rows[0])
        for number, row in enumerate(rows):
            lines.append("├" + "┼".join(dashes) + "┤" if number else "┌" + "┬".join(dashes) + "┐")
            cells = [str(cell).split("\n") for cell in row]
            for depth in range(max(map(len, cells))):
                lines.append("│" + "│".join("".join(cell[depth : depth + 1]).ljust(width) for cell in cells) + "│")
        lines.append("└" + "┴".join(dashes) + "┘")
    return "\r\n".join([*lines, ""])


def openlab_report(runs):
    return boxed([*(box for run in runs for box in openlab_boxes(run)), [["short.rdl", "Page 1 of 1"]]])


def msd_report(run, body, title="Quantitation Report    (Not Reviewed)"):
    lines = [title.center(90), "", "  Data Path : C:\\GC\\", f"  Data File : {run.name}.D"]
    lines += [f"  Acq On    : {run.injected_at:%d %b %Y  %H:%M}", f"  Sample    : vial {run.name}", ""]
    return "\r\n".join([*lines, *body, "", "olefins.M Tue Mar 17 08:00:00 2026", ""])


def quantitation_table(rows, heading="Compound       R.T. QIon  Response  Conc Units Dev(Min)"):
    rule = "   " + "-" * 74
    return [f"          {heading}", rule, "   Target Compounds          Qvalue", *rows, rule]


def quantitation_report(run, runs=RUNS):
    rows = []
    for number, (name, peak) in enumerate(_sought(run, runs), 1):
        found = peak and f"{peak.rt_min:7.3f}   31 {peak.area:8.0f}{'m' if peak.manual else ' '}    1.50 ug/g      97"
        rows.append(f"{number:6}) {name:26}{found or '  0.000             0      N.D.'}")
    return msd_report(run, quantitation_table(rows))


def rteres(run):
    lines = [rf"  Signal     : TIC: {run.name}.D\data.ms", ""]
    if not run.peaks:
        return msd_report(run, [*lines, "No peaks were detected"], "Area Percent Report")
    lines += [" peak  R.T. first  max last  PK   peak      corr.   corr.    % of", " ---  ----- ----- ---- ----"]
    for number, peak in enumerate(run.peaks, 1):
        code = "  M  " if peak.manual else "rBV 2"
        lines.append(f"{number:3} {peak.rt_min:7.3f}   101  105  110 {code}     90 {peak.area:9.0f} 100.00%  50.000%")
    total = sum(round(peak.area) for peak in run.peaks)
    return msd_report(run, [*lines, "", f"      Sum of corrected areas: {total:11}"], "Area Percent Report")


def results_csv(run):
    section = rf"INT TIC: {run.name}.D\data.ms"
    rows = [["[contents]"], ["count=1"], ["Name=", rf"C:\GC\{run.name}.D"], ["1=", section], [f"[{section}]"]]
    rows += [
        ["Time=", "Tue Mar 17 08:00:00 2026"],
        ["Header=", "Peak", "R.T.", "PK  TY", "Height", "Area", "Pct Total"],
    ]
    for number, peak in enumerate(run.peaks, 1):
        share = round(100 * peak.area / sum(other.area for other in run.peaks), 3)
        rows.append([f"{number}=", number, peak.rt_min, " M " if peak.manual else "BB", 90, round(peak.area), share])
    return as_text(rows, ",")


def _folders(name, write, encoding="utf-8"):
    return lambda runs: {f"{run.name}.D/{name}": write(run, runs).encode(encoding) for run in runs}


def _estd(run, runs):
    return chemstation_report(run, amount_table(run, runs))


# Format: the files that hold the given runs, by name.
WRITERS = {
    "masshunter": lambda runs: {"batch.csv": as_text(batch_table_rows(runs), ",")},
    "masshunter-decimal-commas": lambda runs: {"batch.csv": as_text(batch_table_rows(runs), ";", ",", "utf-16")},
    "masshunter-workbook": lambda runs: {"batch.xlsx": as_workbook(batch_table_rows(runs), [["Sample"], ["Blank"]])},
    "masshunter-compounds": lambda runs: {"compounds.csv": as_text(compound_table_rows(runs), ",")},
    "masshunter-report": lambda runs: {"report.csv": as_text(batch_report_rows(runs), ",")},
    "chemstation": _folders("Report.TXT", _estd, "utf-16"),
    "chemstation-one-file": lambda runs: {"all.txt": "\f".join(_estd(run, runs) for run in runs).encode()},
    "chemstation-workbook": lambda runs: {
        "all.xlsx": as_workbook(
            [[line.replace("=", " =", 1)] for run in runs for line in _estd(run, runs).splitlines()]
        )
    },
    "chemstation-csv": lambda runs: {name: file for run in runs for name, file in chemstation_csv(run).items()},
    "openlab": lambda runs: {"summary.txt": openlab_report(runs).encode()},
    "openlab-workbook": lambda runs: {
        f"{run.name}.xlsx": as_workbook([row for box in openlab_boxes(run) for row in box]) for run in runs
    },
    "msd-quantitation": _folders("epatemp.txt", quantitation_report),
    "msd-rteres": _folders("rteres.txt", lambda run, _: rteres(run)),
    "msd-results": lambda runs: {f"{run.name}.D/RESULTS.CSV": results_csv(run) for run in runs},
}
