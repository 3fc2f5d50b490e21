"""How SCAG's demand steps grow with the sample, in the region of full size.

python -m tests.benchmarks.growth [--memory GB] [--samples 0.01 0.1]

The skims come from the cache after the first sample. It stops if the demand steps do too.
"""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor

import evaluator

FIRST, LAST = "person_types", "tour_results"
TARGET = 1.1  # times the growth of the sample


def measure(sample, memory):
    """Persons, partitions, the demand steps' seconds and CPU seconds, and two peaks in GB."""
    model = evaluator.load("scag", scenario="full", set={"feedback_passes": 1})
    result = model.run(sample=sample, memory=memory, until=LAST, seed=11)
    names = [usage.name for usage in result.usage]
    demand = [u for u in result.usage[names.index(FIRST) : names.index(LAST) + 1] if u.ran]
    demand = [usage for usage in demand if usage.kind != "loop"]
    if all(usage.cached for usage in demand):
        sys.exit("The demand steps came from the cache. Set EVALUATOR_CACHE to an empty folder.")
    return (
        result.state.tables["persons"].length,
        result.partitions,
        sum(usage.seconds for usage in demand),
        sum(usage.cpu_seconds for usage in demand),
        max(usage.peak_megabytes for usage in result.usage) / 1000,
        max(usage.private_megabytes for usage in result.usage) / 1000,
    )


def main(samples, memory):
    print(" Sample     Persons  Partitions  Seconds    CPU    GB  Private")
    times, peaks = [], []
    for sample in samples:
        with ProcessPoolExecutor(1) as process:  # so that no run inherits another's memory
            found = process.submit(measure, sample, memory).result()
        persons, parts, seconds, cpu, peak, private = found
        row = f"{sample:7.0%}{persons:12,}{parts:12}{seconds:9.0f}{cpu:7.0f}"
        print(f"{row}{peak:6.1f}{private:9.1f}", flush=True)
        times.append(seconds)
        peaks.append(peak)
    growth, allowed = times[-1] / times[0], TARGET * samples[-1] / samples[0]
    met = growth <= allowed and max(peaks) <= memory
    print(f"Time grew {growth:.1f}-fold.")
    print(f"Target, {allowed:.0f}-fold within {memory} GB: {'met' if met else 'MISSED'}")
    return met


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--memory", type=float, default=8)
    parser.add_argument("--samples", type=float, nargs="+", default=[0.01, 0.03, 0.1])
    given = parser.parse_args()
    sys.exit(0 if main(given.samples, given.memory) else 1)
