"""Every table of `reproduce`, and a ranking of hostile names, compiles with pdflatex."""

import csv
import shutil
import subprocess
import unittest
from pathlib import Path

from harness import HOSTILE, Case, need
from test_reports import write_costs


class Latex(Case):
    def compile(self, folder):
        done = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"],
                              cwd=folder, capture_output=True, text=True, errors="replace")
        self.assertEqual(done.returncode, 0, done.stdout[-2000:])
        for complaint in ["Overfull", "Float too large"]:
            self.assertNotIn(complaint, done.stdout)

    def test_the_papers(self):
        self.nso("reproduce", "--out", "papers")
        self.compile("papers/tables")
        verdicts = {"reproduced", "better", "worse", "not comparable"}
        for name, rows in [("ncvx", 25), ("penalty-1", 5), ("penalty-3", 8), ("penalty-11", 6),
                           ("penalty-figure-1", 3), ("level", 8), ("aqnb", 16), ("aqnb-rate", 4)]:
            with open(f"papers/tables/{name}.csv") as file:
                table = list(csv.DictReader(file))[:rows]
            self.assertEqual(len(table), rows)
            found = {cell for row in table for key, cell in row.items() if key.endswith("verdict")}
            self.assertTrue(found and found <= verdicts, name)
        self.assertEqual(self.nso("table", "penalty-2", "papers", "--format", "latex").stdout,
                         Path("papers/tables/penalty-2.tex").read_text())

    def test_eight_solvers_on_65_problems_fit_an_article(self):
        self.sweep(problems=["lv25", "lv-minimax", "lv-linear"], max_evaluations=300, solvers=[
            "vmb", "ncvx", "level", "penalty", "aqnb", "ralg", "bfgs", "subgradient"])
        for columns in ["evaluations,error", "evaluations,iterations,seconds,error,f,status"]:
            self.nso("report", "out", "--out", "r", "--columns", columns, "--convergence", 0)
            self.assertIn("linear-wong3", Path("r/tables/problems.tex").read_text())
            self.compile("r/tables")

    def test_hostile_names(self):
        names = HOSTILE + ["\\input{/etc/passwd}", "[1cm]", "^^5c{}~$"]
        self.nso("report", write_costs([(name, "p", 1, 1) for name in names]), "--out", "report")
        self.compile("report/tables")


if __name__ == "__main__":
    need(shutil.which("pdflatex"), "pdflatex")
    unittest.main()
