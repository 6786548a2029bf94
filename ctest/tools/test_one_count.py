"""Every output of a report gives the counts and ratios that its records do."""

import csv
import json
import math
import random
import re
import statistics
import unittest
from pathlib import Path

from harness import Case

PROBLEMS = ["cb2", "cb3", "dem", "ql", "lq", "mifflin1", "wolfe", "rosen-suzuki", "shor", "maxquad"]


def is_solved(run):
    return run["error"] is not None and run["error"] <= 1e-4


def rows_of(path):
    with open(path) as file:
        return list(csv.DictReader(file))


class OneCount(Case):
    def test_random_studies(self):
        draw, archive = random.Random(1), self.records("archive:lv25")
        for study in range(6):
            problems, replicates = draw.sample(PROBLEMS, draw.randint(5, 8)), draw.randint(1, 3)
            own = draw.sample(["ncvx", "subgradient", "bfgs", "ralg"], 2)
            rival = draw.choice(["PBUN", "PVAR", "SciPy BFGS"])
            self.nso("run", self.spec(problems=problems, solvers=own, replicates=replicates),
                     "--out", f"runs{study}")
            shown = [f"runs{study}", "archive:lv25", "--solvers", ",".join([*own, rival]),
                     "--tolerance", 1e-4, "--solver", own[0]]
            said = self.nso("report", *shown, "--out", "report", "--convergence", 0).stdout
            runs = {name: [run for run in self.records(f"runs{study}") + archive
                           if run["solver"] == name and run["problem"] in problems]
                    for name in [*own, rival]}
            ranking = rows_of("report/tables/ranking-evaluations-1e-04.csv")
            for row in ranking:
                made = runs[row["solver"]]
                self.assertEqual(int(row["solved"]), sum(map(is_solved, made)))
                self.assertEqual(int(row.get("runs", len(problems))), len(made))
            first, second = ranking[:2]
            for text in [said, Path("report/section.tex").read_text()]:
                self.assertIn(f"{first['solver']} ranks first: it solved {first['solved']} of "
                              f"{len(runs[first['solver']])} ", text)
                self.assertRegex(text, f"with {second['solved']}( of \\d+)? solved at "
                                       f"{second['ratio to the best']} times the cost.*10 added")
            means = [float(row["mean evaluations"]) + 10 for row in (first, second)]
            self.assertAlmostEqual(
                float(second["ratio to the best"]) * means[0] / means[1], 1, delta=0.02
            )
            self.assertIn(f"has {len(problems)} problems", Path("report/setup.tex").read_text())
            listed = [
                row
                for row in rows_of("report/tables/runs.csv")
                if row["problem"].split()[0] in problems
            ]
            self.assertEqual(len(listed), sum(map(len, runs.values())))
            for row in rows_of("report/tables/versus-evaluations-1e-04.csv"):
                mine, theirs = (
                    {run["problem"]: run["evaluations"] for run in runs[name] if is_solved(run)}
                    for name in (own[0], row["against"])
                )
                ratios = [mine[name] / theirs[name] for name in mine.keys() & theirs.keys()]
                self.assertEqual(int(row["both solved"]), len(ratios))
                self.assertEqual(
                    sum(int(row[key]) for key in ["wins", "ties", "losses"]), len(problems)
                )
                if ratios:
                    self.assertTrue(math.isclose(float(row["cost ratio"]),
                                                 statistics.geometric_mean(ratios), rel_tol=0.01))

    def test_a_mean_above_the_budget_is_explained_and_the_uncertified_are_not_undecided(self):
        self.nso(
            "run", "lv25", "--solver", "subgradient", "--max-evaluations", 100, "--out", "runs"
        )
        shown = ["runs", "archive:lv25", "--solvers", "subgradient,PBUN"]
        said = self.nso("report", *shown, "--out", "report", "--convergence", 0).stdout
        self.assertIn("a failure counts as twice", said)
        row = rows_of("report/tables/ranking-evaluations-1e-04.csv")[1]
        self.assertEqual(
            (row["undecided"], int(row["not certified"])), ("0", 25 - int(row["solved"]))
        )
        for width in ["5cm", "7cm", "9cm", "12cm"]:
            table = self.nso(
                "table", "ranking", *shown, "--format", "latex", "--width", width
            ).stdout
            head = re.sub(r"\W+", " ", table.split("PBUN")[0])
            self.assertTrue("best" in head or "ratio" not in head.split("tabular")[1], table)

    def test_times_below_a_second_keep_their_ratio(self):
        Path("a.csv").write_text(
            "solver,problem,cost\n"
            + "".join(
                f"{name},p{k},{cost * k}\n"
                for name, cost in [("a", 0.01), ("b", 0.04)]
                for k in (1, 2, 3)
            )
        )
        (row,) = json.loads(
            self.nso("table", "versus", "a.csv", "--solver", "a", "--format", "json").stdout
        )
        self.assertEqual((row["wins"], row["cost ratio"]), (3, 0.25))

    def test_the_legend_of_a_sweep_names_what_differs(self):
        self.nso("run", "lv25", "--solver", "ncvx", "--sweep", "epsilon=0.01,0.1", "--sweep",
                 "delta=1e-4,1e-3", "--out", "runs")
        self.nso("report", "runs", "--out", "report", "--convergence", 0)
        picture = Path("report/figures/performance-evaluations-1e-04.svg").read_text()
        texts = re.findall(r">([^<>]+)</(?:tspan|text)>", picture)
        self.assertEqual([text for text in texts if "ncvx" in text], ["ncvx"])
        self.assertIn("δ=10⁻³ ε=0.01", texts)

    def test_the_text_names_a_sweep_once(self):
        def text_of(*sweeps):
            for sweep in sweeps:
                self.nso("run", "cb2", "--solver", "ncvx", *sweep.split(), "--out", "runs")
            self.nso("report", "runs", "--out", "report", "--convergence", 0)
            return Path("report/section.tex").read_text()

        noise = "--sweep eta=0,1e-4 --sweep rho=0.9"
        text = text_of(f"--sweep epsilon=0.01,0.1 --sweep m=0.1,0.2,0.3 {noise}")
        self.assertIn(r"The solver is ncvx~\cite{fuduli2004} (6 settings: epsilon = 0.01 or 0.1; "
                      "m = 0.1, 0.2 or 0.3; all with rho=0.9). ", text)
        self.assertIn("ranks the solvers with no noise.", text)
        self.assertIn(r"ranks the solvers with $\eta$ = 1e-04.", text)
        # With one setting more, they are no longer all the combinations.
        text = text_of(f"--sweep epsilon=0.5 --sweep m=0.1 {noise}")
        self.assertEqual(text.count(r"\cite{fuduli2004}"), 7)

    def test_names_and_references_are_whole(self):
        self.sweep(problems=PROBLEMS[:2], solvers=["ncvx"])
        self.nso("report", "out", "archive:lv25", "--solvers", "ncvx,NOMAD", "--rename",
                 "ncvx=my\u00a0own@v2", "--out", "report")
        self.assertIn("my own@v2", Path("report/setup.tex").read_text())
        self.assertIn("@v2", Path("report/figures/performance-evaluations-1e-04.svg").read_text())
        self.assertIn("with the {MADS} algorithm", Path("report/references.bib").read_text())


if __name__ == "__main__":
    unittest.main()
