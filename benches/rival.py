#!/usr/bin/env python3
"""Times allot beside sortition-algorithms, on one panel of 40 from the first rows of the adult register.

    pip install sortition-algorithms
    cargo build --release && python3 benches/rival.py [ALLOT [SECONDS_TO_WAIT]]

The other tool gets each category's share, rounded down and up, as hard quotas. Only its selection is timed, but the
whole of allot's command.
"""
import bisect
import csv
import io
import itertools
import logging
import multiprocessing
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SEATS = 40
CATEGORIES = ["sex", "race", "marital_status"]
BANDS = {"age": [25, 35, 45, 55, 65], "education_num": [9, 10, 13]}
FEATURES = CATEGORIES + list(BANDS)


def first_people(count):
    with open(ROOT / "../shared/data/census/adult.csv", newline="") as file:
        rows = list(itertools.islice(csv.DictReader(file), count))
    for row in rows:
        row.update({name: f"band{bisect.bisect_right(bands, float(row[name]))}" for name, bands in BANDS.items()})
    return [{name: row[name] for name in ["id", *FEATURES]} for row in rows]


def tally(people):
    return Counter((name, person[name]) for person in people for name in FEATURES)


def seats_off(people, panel):
    held = tally([person for person in people if person["id"] in panel])
    return max(abs(held[value] - SEATS * count / len(people)) for value, count in tally(people).items())


def allot(binary, people, seed):
    with tempfile.TemporaryDirectory() as folder:
        settings, register = Path(folder, "one.toml"), Path(folder, "people.csv")
        features = "".join(f"[[feature]]\ncolumn = '{name}'\nkind = 'category'\n" for name in FEATURES)
        settings.write_text(f"name = 'one'\nid_column = 'id'\npanel_size = {SEATS}\nterms = 1\n{features}")
        register.write_text("".join(",".join(row) + "\n" for row in [people[0], *(p.values() for p in people)]))
        command = [binary, "simulate", settings, register, "--seed", str(seed), "--format", "csv"]
        start = time.perf_counter()
        output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
        return time.perf_counter() - start, {row["id"] for row in csv.DictReader(io.StringIO(output))}


def rival(algorithm, people, seed):
    import sortition_algorithms as other

    logging.disable()
    quotas = [
        {"feature": name, "value": value, "min": str(SEATS * n // len(people)), "max": str(-(-SEATS * n // len(people)))}
        for (name, value), n in tally(people).items()
    ]
    settings = other.Settings("id", [], selection_algorithm=algorithm, random_number_seed=seed)
    features = other.read_in_features(list(quotas[0]), quotas, SEATS)[0]
    pool = other.read_in_people(list(people[0]), people, features, settings)[0]
    start = time.perf_counter()
    found, panels, _ = other.run_stratification(features, pool, SEATS, settings)
    return time.perf_counter() - start, panels[0] if found else None


def summary(people, runs):
    gaps = [seats_off(people, panel) for _, panel in runs if panel]
    off = f"{statistics.mean(gaps):.2f} seats off" if gaps else "no panel"
    return f"median {statistics.median(seconds for seconds, _ in runs):.4f} s, {off}, {len(gaps)} of {len(runs)} runs gave a panel"


def main(binary=ROOT / "target/release/allot", patience=120):
    for people in map(first_people, [200, 2000]):
        print(len(people), "allot:", summary(people, [allot(binary, people, seed) for seed in range(1, 21)]))
        for algorithm, runs in [("legacy", 5), ("maximin", 1)]:
            with multiprocessing.Pool(1) as worker:
                job = worker.starmap_async(rival, [(algorithm, people, seed + 1) for seed in range(runs)])
                try:
                    print(len(people), f"{algorithm}:", summary(people, job.get(float(patience))))
                except multiprocessing.TimeoutError:
                    print(len(people), f"{algorithm}: unfinished after {patience} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
