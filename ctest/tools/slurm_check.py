"""`submit` against a real Slurm. Run it through .ci/with-slurm."""

import os
import shutil
import unittest
from pathlib import Path

from harness import Case


class Slurm(Case):
    def test_an_array_gives_the_local_records_and_resubmits_only_what_is_missing(self):
        spec = self.spec(problems=["lv25"], solvers=["vmb", "ncvx"], sweep={"eta": [0, 1e-4]})
        self.nso("run", spec, "--out", "local")
        out = "it's a `touch pwned` $(touch pwned) %j\n#SBATCH"
        submit = ["submit", spec, "--out", out, "--shards", 4, "--wait"]
        self.assertIn("100 of 100 runs in 4 shards", self.nso(*submit).stdout)
        self.assertEqual(self.timeless(out), self.timeless("local"))
        logs = list(Path(out, "slurm").glob("merge-*.log"))
        self.assertIn("100 records", logs[0].read_text())
        self.assertIn("nothing was submitted", self.nso(*submit).stdout)

        shutil.rmtree(Path(out, "shards"))
        records = Path(out, "records.jsonl")
        records.write_text("".join(records.read_text().splitlines(keepends=True)[1:]))
        self.assertIn("1 of 100 runs in 1 shards", self.nso(*submit).stdout)
        shard, = Path(out, "shards").iterdir()
        self.assertEqual(len(self.records(shard)), 1)
        self.assertEqual(self.timeless(out), self.timeless("local"))
        self.assertEqual(list(Path().rglob("pwned")), [])

    def test_refusals_are_faults_of_the_environment(self):
        submit = ["submit", "cb2", "--out", "out", "--shards", 2]
        self.assertIn("refused", self.nso(*submit, "--sbatch=--partition=none", status=3).stderr)
        done = self.nso(*submit, status=3, env={**os.environ, "PATH": "/nowhere"})
        self.assertIn("sbatch was not found", done.stderr)


if __name__ == "__main__":
    unittest.main()
