"""The command line: run the checks, print one line for each, and count the verdicts."""

import argparse
from collections import Counter
from collections.abc import Sequence

from papers_check import fibonacci, gl_models, k_out_of_n, restart, selected_term
from papers_check.findings import Finding, Verdict

PAPERS = {
    "k-out-of-n": k_out_of_n,
    "fibonacci": fibonacci,
    "selected-term": selected_term,
    "gl-models": gl_models,
    "restart": restart,
}


def main(arguments: Sequence[str]) -> int:
    """The exit status: 1 if a difference is unexplained."""
    parser = argparse.ArgumentParser("python -m papers_check", description="Check the papers.")
    parser.add_argument("papers", nargs="*", metavar="PAPER", help=f"any of {', '.join(PAPERS)}")
    parser.add_argument("--full", action="store_true", help="include the slow cases")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.papers if name not in PAPERS]:
        parser.error(f"unknown paper {unknown[0]!r}; the papers are {', '.join(PAPERS)}")

    counts: Counter[Verdict] = Counter()
    for name in options.papers or PAPERS:
        print(f"== {name}: {PAPERS[name].TITLE}")
        for finding in PAPERS[name].findings(options.full):
            print(_line(finding), flush=True)
            counts[finding.verdict] += 1
        print()
    print(", ".join(f"{verdict}: {counts[verdict]}" for verdict in Verdict))
    if not options.full:
        print("The slow cases were left out; --full runs them too.")
    return int(counts[Verdict.UNEXPLAINED] > 0)


def _line(finding: Finding) -> str:
    place, printed, ours, verdict, note = finding
    parts = [f"{verdict:<17}", place, f"printed: {printed}", ours and f"ours: {ours}", note]
    return " | ".join(filter(None, parts))
