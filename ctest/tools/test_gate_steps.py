"""The shell steps of the GitHub Action and the GitLab job, without the services themselves."""

import os
import subprocess
import unittest
from pathlib import Path

import yaml
from harness import SOURCE, Case

ACTION = yaml.safe_load((SOURCE / "tools/gate/action.yml").read_text())
JOB = yaml.safe_load((SOURCE / "tools/gate/gitlab-ci.yml").read_text())["nsobench-gate"]
SPEC = "it's $(touch pwned).json"


class Steps(Case):
    def expect_gate(self, lines, summary):
        self.spec(SPEC, problems=["shor"], solvers=["vmb"])
        self.nso("run", SPEC, "--out", "out")
        self.nso("check", "out", "--baseline", "b.json", "--update")
        env = {**os.environ, "SPEC": SPEC, "BASELINE": "b.json", "RUNNER_TEMP": os.getcwd(),
               "OPTIONS": JOB["variables"]["OPTIONS"], "GITHUB_STEP_SUMMARY": "step.md"}
        for status, word in [(0, "passed"), (1, "FAILED")]:
            done = subprocess.run(["bash", "-eo", "pipefail", "-c", "\n".join(lines)], env=env,
                                  capture_output=True, text=True)
            self.assertEqual(done.returncode, status, done.stderr)
            self.assertIn(word, Path(summary).read_text())
            self.assertIn(f'failures="{status}"', Path("nsobench-gate/junit.xml").read_text())
            self.spec(SPEC, problems=["shor"], solvers=["vmb"], max_evaluations=5)
        self.assertFalse(Path("pwned").exists())

    def test_github(self):
        self.expect_gate([step.get("run", "") for step in ACTION["runs"]["steps"]], "step.md")

    def test_gitlab(self):
        self.expect_gate(JOB["script"], JOB["artifacts"]["paths"][0])


if __name__ == "__main__":
    unittest.main()
