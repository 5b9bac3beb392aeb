"""Times ours and each peer side by side, and prints the ratios: python benchmarks/run.py"""

import time
from pathlib import Path

import by_numpy
import provisions
import synthetic
from provisions.evaluation.batch import evaluate


def best_times(*jobs, repeats=5):
    times = [[] for _ in jobs]
    for _ in range(repeats):
        for job, taken in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            taken.append(time.perf_counter() - start)
    return [min(taken) for taken in times]


def evaluation(name, calculation, members, **records):
    """Evaluation alone, of members that have already been read."""
    plan = provisions.load(name)
    chosen = plan._plan.calculation(calculation)
    extract = plan._read(chosen, members, records, {})
    return lambda: evaluate(plan._resolved.dependencies, chosen, extract)


def report(title, ours, theirs):
    ours, theirs = best_times(ours, theirs)
    print(f"{title}: ours {ours * 1000:,.0f} ms, NumPy {theirs * 1000:,.0f} ms, ratio {ours / theirs:.2f}")


if __name__ == "__main__":
    members = synthetic.retirements(1_000_000)
    arrays = by_numpy.arrays_of(members)
    ours = evaluation("anguilla-pspf+social-security-offset", "retirement", members)
    report("A million retirements", ours, lambda: by_numpy.retirement(arrays))
    members, earnings = synthetic.careers(100_000, 40)
    arrays = by_numpy.career_arrays(earnings, 40)
    ours = evaluation(Path(__file__).parent / "career-plan", "statement", members, earnings=earnings)
    report("100,000 careers of 40 years", ours, lambda: by_numpy.statement(arrays))
