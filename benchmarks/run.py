"""Times whole processes side by side on simulated inboxes, and prints the table of docs/performance.md."""

import argparse
import os
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import psutil

from fumarole.examples.simulate import write_inbox

HERE = Path(__file__).resolve().parent
FUMAROLE = (sys.executable, "-m", "fumarole")
SCALED_FROM = 20


class Measured(NamedTuple):
    seconds: float
    peak_gb: float


class Bench:
    def __init__(self, folder: Path, repeats: int) -> None:
        self.folder, self.repeats = folder, repeats
        own = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")}
        quiet = {"DO_NOT_TRACK": "1", "PREFECT_SERVER_ANALYTICS_ENABLED": "false", "GX_ANALYTICS_ENABLED": "false"}
        # The longer timeout changes no speed: without it a slow start is a failure.
        patient = {"PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "120"}
        self.environment = own | quiet | patient | {"PREFECT_HOME": str(folder / "prefect")}
        self.misses = 0

    def time(self, *command: object) -> Measured:
        words = [str(word) for word in command]
        print(" ", *words[1:], end=" ", file=sys.stderr, flush=True)
        with tempfile.TemporaryFile() as output:
            start = time.perf_counter()
            process = subprocess.Popen(words, env=self.environment, cwd=self.folder, stdout=output, stderr=output)
            sizes = [0]
            threading.Thread(target=_watch_memory, args=(process, sizes), daemon=True).start()
            # The kernel's own high-water mark, which misses no spike between two looks.
            _, status, usage = os.wait4(process.pid, 0)
            seconds = time.perf_counter() - start
            process.returncode = os.waitstatus_to_exitcode(status)
            if process.returncode:
                output.seek(0)
                sys.exit(output.read().decode(errors="replace"))
        print(f"{seconds:.1f} s", file=sys.stderr)
        return Measured(seconds, max(*sizes, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)) / 1e9)

    def median(self, *command: object, fresh: str | None = None) -> float:
        times = []
        for _ in range(self.repeats):
            if fresh:
                shutil.rmtree(self.folder / fresh, ignore_errors=True)
            times.append(self.time(*command).seconds)
        return statistics.median(times)

    def run(self, inbox: str, warehouse: str) -> tuple[str, ...]:
        return (*FUMAROLE, "run", inbox, "--warehouse", warehouse)

    def row(self, work: str, measured: str, value: float, unit: str, most: float = 0, least: float = 0) -> str:
        met = value <= most if most else value >= least
        self.misses += not met
        target = f"≤ {most:g}" if most else f"≥ {least:g}"
        return f"| {work} | {measured} | {value:.2f} {unit} | {target} | {'yes' if met else 'NO'} |"


def _watch_memory(process: "subprocess.Popen[bytes]", sizes: list[int]) -> None:
    while process.returncode is None:
        with suppress(psutil.Error):
            sizes.extend(child.memory_info().rss for child in psutil.Process(process.pid).children(recursive=True))
        time.sleep(1)


def measure(bench: Bench, many: int, most: int) -> list[str]:
    for name, count in (("one", 1), ("few", SCALED_FROM), ("many", many), ("most", most)):
        write_inbox(bench.folder / name, count)
    empty_flow = (sys.executable, HERE / "empty_flow.py")
    # Makes the Prefect home a used one, and fills the caches of bytecode and fonts.
    bench.time(*empty_flow)
    bench.time(*bench.run("one", "warm-up"))

    s = bench.median(*empty_flow)
    one = bench.median(*bench.run("one", "w-one"), fresh="w-one")
    new = bench.median(*bench.run("many", "w-many"), fresh="w-many")
    again = bench.median(*bench.run("many", "w-many"))
    large = bench.time(*bench.run("most", "w-most"))
    additions = []
    for number in range(most, most + bench.repeats):
        write_inbox(bench.folder / "most", 1, first=number)
        additions.append(bench.time(*bench.run("most", "w-most")).seconds)
    more = statistics.median(additions)
    sql = (*FUMAROLE, "sql", "--warehouse", "w-most", "--format", "csv")
    busiest = "select site from samples group by site order by count(*) desc, site limit 1"
    site = subprocess.check_output([*sql, busiest], cwd=bench.folder, encoding="utf-8").splitlines()[1].strip('"')
    query = bench.median(*sql, f"select * from verdicts where site = '{site}'")
    imports = bench.median(sys.executable, "-c", "import pandas, duckdb")
    # Last, as it leaves the Prefect home a much more used one. Its start-up is not multiplied.
    naive = bench.time(sys.executable, HERE / "subflow_per_batch.py", "few").seconds
    scaled = s + (naive - s) * many / SCALED_FROM

    return [
        "| work, whole process | measured | result | must reach | met |",
        "|---|---|---|---|---|",
        f"| S: an empty flow that imports Great Expectations | {s:.1f} s | | | |",
        bench.row("one batch, with its reports", f"{one:.1f} s", one / s, "S", most=1),
        bench.row(f"{many:,} new batches", f"{new:.1f} s", new / s, "S", most=2.5),
        bench.row(
            "the same, against a subflow and a checkpoint per batch",
            f"{scaled:.0f} s, scaled from {naive:.0f} s for {SCALED_FROM}",
            scaled / new,
            "times faster",
            least=50,
        ),
        bench.row(f"those {many:,} again, unchanged", f"{again:.1f} s", again / s, "S", most=0.25),
        bench.row(f"{most:,} batches", f"{large.seconds:.0f} s", large.seconds / new, f"× the {many:,}", most=10),
        bench.row("their largest process", "", large.peak_gb, "GB", most=1.5),
        bench.row(f"one more batch in that inbox of {most:,}", f"{more:.1f} s", more / one, "× one batch", most=1.5),
        bench.row("`fumarole sql` for one site's verdicts", f"{query:.2f} s", query / imports, "× the imports", most=2),
        f'| the imports: `python -c "import pandas, duckdb"` | {imports:.2f} s | | | |',
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--many", type=int, default=1_000)
    parser.add_argument("--most", type=int, default=10_000)
    parser.add_argument("--repeats", type=int, default=3, help="short runs are repeated, and the median taken")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="fumarole-bench-") as folder:
        bench = Bench(Path(folder), args.repeats)
        print("\n".join(measure(bench, args.many, args.most)))
    memory_gb = psutil.virtual_memory().total / 2**30
    machine = f"{os.cpu_count()} {platform.machine()} cores, {memory_gb:.0f} GiB, {platform.system()}"
    print(f"\n{machine}, Python {platform.python_version()}; median of {args.repeats} for the short runs.")
    sys.exit(bench.misses > 0)


if __name__ == "__main__":
    main()
