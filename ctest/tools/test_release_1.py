"""What was written for release 1, or by it, keeps working."""

import json
import shutil
import unittest
from pathlib import Path

from harness import PROGRAM, SOURCE, Case

OLD = SOURCE / "ctest/release-1"
PLUGIN = str(PROGRAM.parent / "ctest/librelease_1_plugin.so")


class Stored(Case):
    def test_the_folder_opens_whole(self):
        lines = (OLD / "runs/records.jsonl").read_text().splitlines()
        self.assertCountEqual(self.nso("export", OLD / "runs").stdout.splitlines(), lines)
        self.assertIn("ranks first", self.nso("report", OLD / "runs", "--out", "report").stdout)
        done = self.nso("check", OLD / "runs", "--baseline", OLD / "baseline.json")
        self.assertIn("24 same", done.stdout)

    def test_every_run_replays_or_is_of_another_revision(self):
        self.assertRegex(self.nso("replay", OLD / "runs").stdout,
                         r"passed: \d+ runs match, 0 differ")

    def test_the_spec_runs_and_meets_its_baseline(self):
        self.nso("run", OLD / "spec.json", "--out", "out")
        done = self.nso("check", "out", "--baseline", OLD / "baseline.json", "--allow", "revised")
        self.assertIn("0 worse, 0 better, 0 new, 0 missing", done.stdout)


class Programs(Case):
    def test_scripts_and_plug_ins_with_either_helper(self):
        for folder, prefix in [("new", ""), ("old", f"PYTHONPATH={OLD}/helper ")]:
            spec = self.spec(
                problems=[{"oracle": f"{prefix}python3 {OLD}/l1_regression.py"},
                          {"plugin": PLUGIN}],
                solvers=["vmb", {"name": "c", "plugin": PLUGIN},
                         {"name": "bfgs", "command": f"{prefix}python3 {OLD}/scipy_bfgs.py"}])
            self.nso("run", spec, "--out", folder)
            records = self.records(folder)
            self.assertEqual([r["f"] < r["f0"] / 2 for r in records if r["solver"] == "c"],
                             [True] * 2)
            self.assertEqual([r["status"] in ("converged", "stalled") and r["f"] <= r["f0"]
                              for r in records], [True] * 6)
            self.assertEqual([r["error"] < 1e-6 for r in records if r["solver"] == "vmb"],
                             [True] * 2)
        self.assertCountEqual(*[[r["trace_hash"] for r in self.records(folder)]
                                for folder in ["old", "new"]])


class Revisions(Case):
    """`old` stands for the results of another revision of ncvx."""

    def setUp(self):
        super().setUp()
        self.runs = self.sweep(problems=["cb2", "dem"], solvers=["ncvx"])
        self.now = self.runs[0]["revision"]

    def alter(self, revision):
        shutil.copytree("out", "old")
        altered = [{**run, "revision": revision, "iterations": 1} for run in self.runs]
        Path("old/records.jsonl").write_text("".join(json.dumps(r) + "\n" for r in altered))
        manifest = json.loads(Path("old/manifest.json").read_text())
        if revision != self.now:
            manifest.update(commit="c0ffee", source_digest="0")
            manifest["revisions"]["ncvx"] = revision
        Path("old/manifest.json").write_text(json.dumps(manifest))
        self.nso("check", "old", "--baseline", "b.json", "--update")

    def test_another_revision_is_named_as_such(self):
        self.alter(99)
        self.assertIn(f"ncvx, revision 99 -> {self.now}: 2 runs; commit c0ffee",
                      self.nso("replay", "old").stdout)
        done = self.nso("check", "out", "--baseline", "b.json", status=1)
        self.assertIn(f"revised ncvx on cb2: revision 99 -> {self.now}, worse", done.stdout)
        self.nso("check", "out", "--baseline", "b.json", "--allow", "revised")
        self.assertIn(f"another revision of these methods: ncvx 99 -> {self.now}",
                      self.nso("merge", "old", "out", "--out", "both", status=2).stderr)
        self.assertIn("ncvx (revision 99)", self.nso("report", "old", "out", "--out", "r").stdout)

    def test_the_same_revision_is_not_reproducible(self):
        self.alter(self.now)
        self.assertIn("2 differ", self.nso("replay", "old", status=1).stdout)
        self.nso("check", "out", "--baseline", "b.json", "--allow", "revised", status=1)
        self.assertIn("not reproducible",
                      self.nso("merge", "old", "out", "--out", "both", status=2).stderr)

    def test_the_manifest_names_nlopt(self):
        manifest = json.loads(Path("out/manifest.json").read_text())
        self.assertRegex(manifest["nlopt_version"], r"^\d+\.\d+\.\d+$")


if __name__ == "__main__":
    unittest.main()
