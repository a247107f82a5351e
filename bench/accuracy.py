"""Measures what docs/accuracy.md reports: the open model, beside the kernel ou alone."""

import math
import random
import subprocess
import sys
from itertools import pairwise, product
from pathlib import Path
from statistics import mean, median

from measure import BENCH, SHARED, Tools, binder, rows_in, run_parts, say
from scores import score

MODELS: dict[str, list[str]] = {"open": [], "ou": ["kernel=ou"]}
NOISES = "clean weak outliers heavy_tails seasonal trending walks common_noise".split()
LABELLED = ("coriell", "gnss", "cta_red", "rtt")
SHARINGS = ("lagged", "private", "skipped", "all")
GROUPED = ("mocap", "occupancy", "cta_red")
PAPER = BENCH.parent / "configs/paper_series_sd.yaml"


def has_shared() -> bool:
    if not SHARED.is_dir():
        print(f"  Skipped: {SHARED} is absent.")
    return SHARED.is_dir()


def rough_panel(tools: Tools, kind: str, seed: int) -> tuple[Path, Path]:
    data = tools.scratch / "rough.csv"
    subprocess.run([sys.executable, SHARED / "rough_panels.py", kind, str(seed), data], check=True)
    return data, tools.scratch / "rough-truth.csv"


def describe_rough(tools: Tools, kind: str, settings: list[str]) -> str:
    scores, seconds, warned = [], [], 0
    for seed in range(1, 11):
        data, truth = rough_panel(tools, kind, seed)
        run = tools.run(data, *settings)
        scores.append(score(run.folder, truth))
        seconds.append(run.seconds)
        warned += bool(run.warnings)
    ari, f1 = mean(each.ari for each in scores), mean(each.f1 for each in scores)
    return f"ARI {ari:.3f}, F1 {f1:.3f}, {warned} warned, median {median(seconds):.2g} s"


def rough(tools: Tools) -> None:
    """Planted groups under rough noise: the means of 10 panels, and how many drew a warning"""
    for kind in NOISES if has_shared() else ():
        for model, settings in MODELS.items():
            say(f"  {kind}, {model}", describe_rough(tools, kind, settings))


def sharing(tools: Tools) -> None:
    """Planted groups whose members lag, skip events or have changes of their own"""
    for kind in SHARINGS if has_shared() else ():
        for mode in ("auto", "strict"):
            say(f"  {kind}, {mode}", describe_rough(tools, kind, [f"sharing={mode}"]))


def grouped(tools: Tools) -> None:
    """ARI on labelled real data that has groups"""
    for mode in ("sharing=auto", "sharing=strict", "sharing=loose", "kernel=ou"):
        for name in GROUPED if has_shared() else ():
            run = tools.run(SHARED / f"data/labelled/{name}.csv", mode)
            ari = score(run.folder, SHARED / f"data/labelled/{name}-truth.csv").ari
            say(f"  {name}, {mode}", f"{ari:.2f}, {run.seconds:.2g} s, converged {run.converged}")


def labelled(tools: Tools) -> None:
    """F1 on labelled real data, of each series alone and of the clustered run"""
    for task, model in product(("detect", "run"), MODELS) if has_shared() else ():
        f1 = {}
        for name in LABELLED:
            run = tools.run(SHARED / f"data/labelled/{name}.csv", *MODELS[model], task=task)
            f1[name] = score(run.folder, SHARED / f"data/labelled/{name}-truth.csv").f1
        each = ", ".join(f"{name} {value:.2f}" for name, value in f1.items())
        say(f"  {task}, {model}", f"mean {mean(f1.values()):.3f}: {each}")


def log_marginal_of_returns(values: list[float]) -> float:
    """Under the law that simulates them: t with 4 degrees of freedom, and a log-normal sd."""
    terms = [
        -0.5 * (x / 0.7) ** 2
        - sum(x + 2.5 * math.log1p((y / math.exp(x)) ** 2 / 2) for y in values)
        for x in (step / 12 for step in range(-40, 41))
    ]
    top = max(terms)
    return top + math.log(sum(math.exp(term - top) for term in terms) / 12 / 0.7 / math.tau**0.5)


def oracle(data: Path) -> list[str]:
    """Each series' likeliest group, given the groups' true changes and the true law."""
    rows = rows_in(data)
    truth = rows_in(data.with_name(f"{data.stem}-truth.csv"))
    groups = sorted({row["changes"] for row in truth})

    def likeliest(values: list[float]) -> str:
        def fit(changes: str) -> float:
            cuts = [0, *(int(time) - 1 for time in changes.split(";")), len(values)]
            return sum(log_marginal_of_returns(values[a:b]) for a, b in pairwise(cuts))

        return max(groups, key=fit)

    return [likeliest([float(row[each["series"]]) for row in rows]) for each in truth]


def returns(tools: Tools) -> None:
    """Binder loss on heavy-tailed returns, for each of 10 panels"""
    for kernel in ("variance", "student_t", "oracle"):
        losses, converged = [], 0
        for seed in range(1, 11):
            data, truth = tools.simulate(BENCH / "panels/returns.yaml", f"sampler.seed={seed}")
            run = tools.run(data, f"kernel={kernel}") if kernel != "oracle" else None
            losses.append(binder(run.clusters if run else oracle(data), truth))
            converged += run is None or run.converged
        each = " ".join(f"{loss:.3f}" for loss in losses)
        say(f"  {kernel}", f"mean {mean(losses):.3f}, {converged} converged: {each}")


def paper(tools: Tools) -> None:
    """Binder loss on the paper's time-series study, and warnings, over 50 replicates"""
    for model, settings in MODELS.items():
        losses, warned = [], 0
        for seed in range(1, 51):
            data, truth = tools.simulate(PAPER, f"sampler.seed={seed}")
            run = tools.run(data, *settings)
            losses.append(binder(run.clusters, truth))
            warned += bool(run.warnings)
        say(f"  {model}", f"{mean(losses):.4f}, {warned} warned")


def write_noise(path: Path, seed: int, n_series: int, length: int, correlation: float) -> None:
    rng = random.Random(seed)
    noise = [rng.gauss(0, 1) for _ in range(n_series)]
    lines = ["time," + ",".join(f"s{i + 1}" for i in range(n_series))]
    for time in range(1, length + 1):
        noise = [correlation * y + math.sqrt(1 - correlation**2) * rng.gauss(0, 1) for y in noise]
        lines.append(f"{time}," + ",".join(f"{y:.4f}" for y in noise))
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def false_alarms(tools: Tools) -> None:
    """Pure AR(1) noise, of 5 correlations from 0 to 0.9 and 4 lengths from 30 to 1,000"""
    data = tools.scratch / "noise.csv"
    cases = [(length, g) for length in (30, 100, 300, 1000) for g in (0, 0.3, 0.6, 0.8, 0.9)]
    for model, settings in MODELS.items():
        for n_series, repeats, what in ((1, 10, "single series"), (6, 5, "panels of 6")):
            changed = warned = 0
            for seed, (length, correlation) in enumerate(cases * repeats):
                write_noise(data, seed, n_series, length, correlation)
                run = tools.run(data, *settings)
                changed += bool(rows_in(run.folder / "changes.csv"))
                warned += bool(run.warnings)
            total = len(cases) * repeats
            say(f"  {model}, {total} {what}", f"{changed} show a change, {warned} warned")


def cost(tools: Tools) -> None:
    """The whole run with the open model, and with ou named"""
    cases = (("paper", PAPER, 9), ("1,000 x 500", BENCH / "panels/wide.yaml", 1))
    for name, config, repeats in cases:
        data, _ = tools.simulate(config)
        chosen = tools.run(data, repeats=repeats).seconds
        named = tools.run(data, *MODELS["ou"], repeats=repeats).seconds
        say(f"  {name}", f"{chosen:.3g} s and {named:.3g} s, {chosen / named:.2f} times")


if __name__ == "__main__":
    run_parts(__doc__, [rough, labelled, sharing, grouped, returns, paper, false_alarms, cost])
