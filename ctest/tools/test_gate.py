"""`nsobench gate` and `nsobench history`, as a project with a solver of its own uses them."""

import csv
import io
import json
import os
import re
import shlex
import subprocess
import unittest
from pathlib import Path
from xml.etree import ElementTree

from harness import HOSTILE, PROGRAM, SOURCE, Case

# It makes as many evaluations as its file says, give or take 3% of luck that no two calls share.
COUNTER = """
    import random, nsobench
    def solve(task):
        for step in range(round(float(open("count.txt").read()) * random.gauss(1, 0.03))):
            task([x + step for x in task.x0])
        task.iterations = int(open("iterations.txt").read())
        return task.x0
    nsobench.solve(solve)
"""
SMALL = ["cb2", "dem", "lq", "wolfe", "shor"]


class Gate(Case):
    def gate(self, *words, spec="spec.json", status=0):
        return self.nso("gate", spec, "--baseline", "b.json", *words, status=status)

    def counter(self, count=100, iterations=5):
        Path("count.txt").write_text(str(count))
        Path("iterations.txt").write_text(str(iterations))
        self.spec(problems=["cb2", "dem"],
                  solvers=[{"name": "mine", "command": self.script("counter.py", COUNTER)}])

    def test_a_harmless_change_passes_and_a_worse_option_fails_in_every_format(self):
        self.spec(problems=["lv25"], solvers=["vmb"])
        self.assertIn("40 draws of 25 runs", self.gate("--update").stdout)
        self.assertLess(Path("b.json").stat().st_size, 25000)
        self.assertEqual(sorted(os.listdir()), ["b.json", "spec.json"])
        said = self.gate("--set", "first_step=0.5000000001").stdout
        self.assertRegex(said, r"options: first_step 0.5 -> 0.5000000001.*\n.*would see \+\d")
        said = self.gate("--set", "tolerance=1e-12", "--junit", "j.xml", "--markdown", "m.md",
                         "--json", "v.json", status=1).stdout
        self.assertRegex(said, r"worse +vmb: evaluations changed by \+\d+% \(95% interval")
        verdict = json.loads(Path("v.json").read_text())
        worse = {one["subject"] for one in verdict["findings"] if one["change"] == "worse"}
        cases = ElementTree.parse("j.xml").findall(".//testcase")
        self.assertEqual(len(cases), 26)
        self.assertEqual({case.get("name") for case in cases if len(case)}, worse)
        self.assertIn("| worse | vmb | evaluations changed", Path("m.md").read_text())
        self.assertEqual(verdict["text"], said)

    def test_the_named_command_makes_the_worst_run(self):
        self.spec(problems=SMALL, solvers=[{"name": "ncvx", "set": {"preset": "paper"}}],
                  set={"eta": 1e-9, "perturb": 0.1}, seed=3)
        self.gate("--update")
        said = self.gate("--max-evaluations", 9, "--out", "runs", status=1).stdout
        words = shlex.split(re.search("The worst run: nsobench (.*)", said)[1])
        again = json.loads(self.nso(*words, "--json").stdout)
        self.assertIn((again["id"], again["trace_hash"]),
                      [(run["id"], run["trace_hash"]) for run in self.records("runs")])

    def test_an_outside_solver_that_draws_its_counts_afresh(self):
        self.counter()
        self.gate("--update")
        self.gate("--false-alarms", "0.01%")
        self.counter(count=115)
        os.mkdir("tmp")
        said = self.nso("gate", "spec.json", "--baseline", "b.json", status=1,
                        env={**os.environ, "TMPDIR": os.path.abspath("tmp")}).stdout
        folder, run = re.search(r"The worst run: nsobench replay (\S+) --run (\w+)", said).groups()
        self.assertIn(run, [record["id"] for record in self.records(folder)])
        self.gate("--suite-margin", "25%", "--problem-margin", 0.25)
        Path("count.txt").write_text("not a number")
        self.assertIn("ended with a feasible answer in 0 of 12",
                      self.gate("--out", "runs", status=1).stdout)

    def test_from_no_iterations_to_five_is_worse(self):
        self.counter(iterations=0)
        self.gate("--update")
        self.nso("run", "spec.json", "--out", "none")
        self.nso("check", "none", "--baseline", "c.json", "--update")
        self.counter(iterations=5)
        self.assertIn("worse   mine on cb2: iterations went from a median of 0 to 5",
                      self.gate("--out", "runs", status=1).stdout)
        self.nso("run", "spec.json", "--out", "five")
        for baseline in ["c.json", "none"]:
            said = self.nso("check", "five", "--baseline", baseline, "--evaluations", "50%",
                            status=1).stdout
            self.assertIn("worse   mine on cb2: iterations 0 -> 5", said)

    def test_what_cannot_be_judged_never_passes(self):
        self.spec(problems=SMALL, solvers=["vmb"])
        self.assertIn("--update creates one", self.gate(status=125).stderr)
        self.gate("--update")
        self.gate("--junit", "j.xml")
        good = Path("b.json").read_text()
        for text, cause in [
                (good[:len(good) // 2], "is not a baseline"), ("", "is not a baseline"),
                (good.replace('"iterations":[', '"iterations":[1', 1), "damaged"),
                (re.sub(r',\n  "error":.*\]', "", good, count=1), "damaged"),
                (good.replace('"draws": 40', '"draws": 41'), "40 draws, and not 41"),
                (good.replace('"baseline_format": 2', '"baseline_format": 3'), "not known"),
                (good.replace("wolfe", "mifflin1"), "made for another spec"),
                (good[:good.index('"runs"')] + '"runs": []}', "no runs"),
                ((SOURCE / "ctest/release-3/baseline.json").read_text(), "nsobench check")]:
            Path("b.json").write_text(text)
            self.assertIn(cause, self.gate("--junit", "j.xml", status=125).stderr)
            self.assertIn("cannot judge", Path("j.xml").read_text())
        Path("b.json").write_text(good)
        for words, cause in [(["--draws", 1], "too few"), (["--seed", 2], "another spec"),
                             (["--update", "--draws", 3], "too few"), (["--drawz", 3], "--draws"),
                             (["--false-alarms", "90%"], "--false-alarms"),
                             (["--history", "spec.json"], "spec.json:1")]:
            self.assertIn(cause, self.gate(*words, status=125).stderr)
        self.assertEqual(Path("b.json").read_text(), good)
        self.nso("gate", "spec.json", "--baseline", "spec.json", "--update", status=125)
        self.spec(problems=SMALL[1:], solvers=["vmb"])
        self.assertIn("Not judged: 1 run", self.gate("--allow", "missing").stdout)

    def test_draws_keep_their_problem_and_a_folder_of_them_is_judged(self):
        self.nso("run", "random-maxquad:4:1", "--draws", 12, "--set", "perturb=0.5", "--out", "a")
        plain = self.solve("random-maxquad:4:1", "--set", "perturb=0.5")
        starts = [run["f0"] for run in self.records("a")]
        self.assertEqual(len(set(starts)), 12)
        self.assertTrue(all(abs(f0 / plain["f0"] - 1) < 0.05 for f0 in starts))
        self.nso("gate", "a", "--baseline", "a")
        self.nso("run", "cb2", "--out", "single")
        self.assertIn("single run",
                      self.nso("gate", "single", "--baseline", "a", status=125).stderr)

    def test_check_has_the_total_and_baselines_make_tables(self):
        self.nso("run", "lv25", "--solver", "ralg", "--out", "runs")
        self.nso("check", "runs", "--baseline", "c.json", "--update")
        baseline = json.loads(Path("c.json").read_text())
        total = sum(run["evaluations"] for run in baseline["runs"])
        for run in baseline["runs"]:
            run["evaluations"] *= 2
        Path("slow.json").write_text(json.dumps(baseline))
        self.assertIn(f"evaluations {2 * total:,} -> {total:,}, "
                      "or -50% (95% interval -50% to -50%)",
                      self.nso("check", "runs", "--baseline", "slow.json", status=1).stdout)
        rows = csv.DictReader(io.StringIO(self.nso(
            "table", "ranking", "runs", "c.json", "slow.json", "--format", "csv").stdout))
        solved = sum(run["error"] <= 1e-4 for run in baseline["runs"])
        self.assertEqual([(row["solver"], int(row["solved"])) for row in rows][-1],
                         ("ralg [slow.json]", solved))
        self.spec(problems=SMALL + ["group1:2"], solvers=["vmb", "penalty"])
        self.gate("--update", "--draws", 12)
        self.assertIn("6 problems (72 runs", self.nso("table", "ranking", "b.json").stdout)
        self.assertIn("ranks first", self.nso("report", "b.json", "--out", "r").stdout)
        self.assertIn("keeps only the end of each run", Path("r/index.html").read_text())

    def test_hostile_names_stay_text(self):
        def problems(scale):
            oracle = self.script("p.py", f"""
                import nsobench
                nsobench.serve(lambda x: ({scale} + abs(x[0]), [1 if x[0] > 0 else -1]), [1.0],
                               f_star=0)""")
            self.spec(solvers=["vmb"], problems=[{"name": name, "oracle": f"{oracle} #{i}"}
                                                 for i, name in enumerate(HOSTILE)])
        problems(0)
        self.gate("--update", "--draws", 12)
        problems(1)
        self.gate("--junit", "j.xml", "--markdown", "m.md", "--out", "runs", status=1)
        self.assertCountEqual(
            [case.get("name") for case in ElementTree.parse("j.xml").iter("testcase")],
            ["vmb", *("vmb on " + name.replace("\n", " ") for name in HOSTILE)])
        self.assertNotRegex(Path("m.md").read_text(), r"(?<!\\)<")


class History(Case):
    def git(self, *words):
        return subprocess.run(["git", "-c", "user.name=a", "-c", "user.email=a@b",
                               *map(str, words)],
                              check=True, capture_output=True, text=True).stdout.strip()

    def commit(self, subject, **options):
        self.spec(problems=["lv25-convex"], solvers=[{"name": "ralg", "set": options}])
        self.git("add", "spec.json")
        self.git("commit", "--allow-empty", "-m", subject)
        return self.git("rev-parse", "HEAD")

    def test_bisect_finds_a_planted_regression_and_the_page_shows_it(self):
        self.git("init")
        gate = ["gate", "spec.json", "--baseline", "b.json", "--history", "h.jsonl"]
        commits = []
        for k in range(10):
            commits.append(self.commit(f"<b>step {k}", first_step=1 + k * 1e-9,
                                       **{"dilation": 2} if k >= 6 else {}))
            if k == 0:
                self.nso(*gate, "--update")
        self.git("bisect", "start", commits[9], commits[0])
        self.git("bisect", "run", PROGRAM, *gate)
        self.assertEqual(self.git("rev-parse", "refs/bisect/bad").strip(), commits[6])
        said = self.nso("history", "h.jsonl", "--out", "page").stdout
        self.assertIn(f"came with {commits[6][:7]} (<b>step 6)", said)
        rows = list(csv.DictReader(Path("page/tables/commits.csv").read_text().splitlines()))
        order = [[one[:7] for one in commits].index(row["commit"]) for row in rows]
        self.assertEqual(order, sorted(order))
        self.assertEqual([row["gate"] == "failed" for row in rows], [k >= 6 for k in order])
        self.assertNotIn("<b>", Path("page/index.html").read_text())
        self.assertIn("failed", Path("page/figures/evaluations-1.svg").read_text())

    def test_small_losses_that_each_pass_add_up_in_sight(self):
        self.git("init")
        gate = ["gate", "spec.json", "--baseline", "b.json", "--history", "h.jsonl"]
        for k in range(8):
            self.commit(f"step {k}")
            self.spec(problems=["cb2", "dem"],
                      solvers=[{"name": "subgradient", "set": {"max_evaluations": 200 + k}}])
            said = self.nso(*gate).stdout if k > 0 else ""
            self.nso(*gate, "--update")
        self.assertRegex(said,
                         r"Since \w{7}\+, the evaluations of subgradient have changed by \+3.5%")

    def test_bad_histories_are_named(self):
        for text, cause in [("", "no entry"), ("\n{}", "h.jsonl:2")]:
            Path("h.jsonl").write_text(text)
            self.assertIn(cause, self.nso("history", "h.jsonl", "--out", "p", status=2).stderr)


class Tuning(Case):
    def rows(self, *words):
        return json.loads(self.nso("table", "tuning", "out", "--format", "json", *words).stdout)

    def test_the_best_setting_is_judged_on_other_problems_wherever_it_is_named(self):
        runs = self.sweep(problems=["lv25"], solvers=[
            "vmb", {"name": "ncvx", "sweep": {"m": [0.1, 0.2], "max_iterations": [1e8, 1e9]}}])
        row, = self.rows()
        self.assertEqual((row["solver"], row["settings"], row["distinct"], row["against"]),
                         ("ncvx", 4, 2, "default"))
        self.assertTrue(row["low"] <= row["held_out"] <= row["high"])
        self.assertEqual(len(runs), 125)
        figure = f"{row['held_out']:.3g} times on held-out problems"
        self.assertIn(figure, " ".join(self.nso("table", "ranking", "out").stdout.split()))
        self.assertIn(figure, self.nso("report", "out", "--out", "r", "--convergence", 0).stdout)
        self.assertTrue(Path("r/tables/tuning-evaluations-1e-04.csv").exists())

    def test_an_option_without_effect_gains_nothing_and_no_sweep_is_refused(self):
        self.sweep(problems=SMALL, solvers=["ralg"], sweep={"max_iterations": [1e6, 1e7, 1e8]})
        row, = self.rows()
        self.assertEqual([row[key] for key in ["distinct", "seen", "held_out", "low", "high"]],
                         [1] * 5)
        self.nso("run", "cb2", "--out", "one")
        self.assertIn("--sweep", self.nso("table", "tuning", "one", status=2).stderr)


if __name__ == "__main__":
    unittest.main()
