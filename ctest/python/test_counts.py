"""Every evaluation is counted, whoever asks for it, and a run ends and says how."""

import copy
import itertools
import multiprocessing
import os
import random
import signal
import subprocess
import sys
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nsobench
import numpy as np
from folders import InAFolder, timed_out, write
from scipy import optimize

FOLDERS = (f"out-{i}" for i in itertools.count())
POINTS = [np.array([1 + k / 4000, 0.9]) for k in range(4000)]
CB2 = nsobench.problem("cb2")


def run_of(solver, problem="cb2", **keys):
    run, = nsobench.benchmark([problem], {"mine": solver}, next(FOLDERS), arrays=True, **keys)
    return run


def work(seconds):
    start = time.process_time()
    while time.process_time() < start + seconds:
        pass


class Processes(InAFolder):
    def test_a_pool_of_any_kind_shares_one_budget(self):
        for method in ["fork", "spawn"]:
            def solver(task):
                with multiprocessing.get_context(method).Pool(2) as pool:
                    values = pool.map(task.value, POINTS)
                return POINTS[np.argmin(values)]

            run = run_of(solver)
            self.assertEqual((run["evaluations"], run["f"], run["parallel"]),
                             (4000, min(map(CB2.value, POINTS)), True))
            for debug in [False, True]:
                run = run_of(solver, max_evaluations=700, debug=debug)
                self.assertEqual((run["status"], run["evaluations"]), ("max_evaluations", 700))

    def test_differential_evolution_with_workers_is_counted_resumes_and_replays(self):
        write("main.py", """
            import nsobench
            from scipy.optimize import differential_evolution
            def solve(f):
                return differential_evolution(f, [(0, 2)] * 2, workers=2, updating="deferred",
                                              seed=2, maxiter=5, polish=False, tol=0)
            if __name__ == "__main__":
                run, = nsobench.benchmark("cb2", [lambda task: solve(task.value)], "runs")
                direct = solve(nsobench.problem("cb2").value)
                assert (run["evaluations"], run["x"]) == (direct.nfev, list(direct.x)), run
                print(run["seconds"])
        """)
        self.assertEqual(self.python("main.py").stdout, self.python("main.py").stdout)
        self.assertIn("passed: 1 runs match", self.output_of("nsobench", "replay", "runs"))

    def test_a_pool_leaves_no_temporary_folder(self):
        write("main.py", """
            import multiprocessing, nsobench
            def solver(task):
                with multiprocessing.get_context("forkserver").Pool(1) as pool:
                    pool.map(task.value, [[1, 1]])
            if __name__ == "__main__":
                print(nsobench.benchmark("cb2", [solver], "runs")[0]["evaluations"])
        """)
        os.mkdir("tmp")
        done = self.python("main.py", env={**os.environ, "TMPDIR": os.path.abspath("tmp")})
        self.assertEqual((done.stdout, os.listdir("tmp")), ("1\n", []))

    def test_joblib_and_copies(self):
        def with_joblib(task):
            import joblib
            joblib.Parallel(2)(joblib.delayed(task.value)(x) for x in POINTS[:50])
            return task.x0

        def with_copies(task):
            twins = itertools.cycle([copy.deepcopy(task), copy.copy(task)])
            for x, twin in zip(POINTS[:50], twins):
                twin(x)
            return task.x0

        for solver in [with_joblib, with_copies]:
            run = run_of(solver)
            self.assertEqual((run["status"], run["evaluations"]), ("stopped", 50))

    def test_a_script_counts_its_pools_and_threads(self):
        write("s.py", """
            import multiprocessing, nsobench
            from concurrent.futures import ThreadPoolExecutor
            def solver(task):
                points = [[1 + k / 400, 0.9] for k in range(400)]
                with multiprocessing.Pool(2) as pool, ThreadPoolExecutor(4) as threads:
                    assert pool.map(task.value, points) == list(threads.map(task.value, points))
                return task.x0
            if __name__ == "__main__":
                nsobench.solve(solver)
        """)
        run, = nsobench.benchmark("cb2", {"s": {"command": "python s.py"}}, "o")
        self.assertEqual((run["status"], run["evaluations"], run["repeats"]), ("stopped", 800, 400))

    def test_a_child_that_returns_or_exits_has_no_say(self):
        for leave in [lambda: [7, 7], lambda: sys.exit(3)]:
            def solver(task):
                if (pid := os.fork()) == 0:
                    task([1.5, 1.5])
                    return leave()
                task.stats["child"] = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
                return [1.1, 0.9]

            run = run_of(solver)
            self.assertEqual((run["status"], run["x"], run["evaluations"]),
                             ("stopped", [1.1, 0.9], 1))
        self.assertEqual(run["stats"], {"child": 3})

    def test_an_answer_that_was_not_paid_for_never_wins(self):
        nsobench.benchmark("cb2", {"copy": lambda task: nsobench.minimize(CB2), "vmb": "vmb"}, "o")
        said = self.output_of("nsobench", "report", "o", "--out", "report")
        self.assertIn("vmb ranks first", said)
        self.assertIn(
            "without any evaluation is not counted as solved: copy", " ".join(said.split())
        )


class Threads(InAFolder):
    def test_four_threads_get_what_one_would(self):
        def slowly(value):
            time.sleep(0.001)
            return value

        problem = nsobench.Problem(
            lambda x: slowly((x[0] ** 2, 2 * x)), [50.0], constraints=optimize.NonlinearConstraint(
                lambda x: slowly(-x[0]), -np.inf, 0, jac=lambda x: [[-1]]))

        def solver(task):
            def both(k):
                return task.value([k]), task.constraint_values([k])[0][0]

            with ThreadPoolExecutor(4) as pool:
                found = list(pool.map(both, range(3, 43)))
            task.stats["right"] = sum(one == (k * k, -k) for k, one in enumerate(found, 3))
            return [3.0]

        run = run_of(solver, problem)
        self.assertEqual((run["stats"], run["f"], run["evaluations"]), ({"right": 40}, 9, 40))


class Endings(InAFolder):
    def test_a_run_that_repeats_one_point_ends(self):
        write("s.py", """
            import nsobench
            def solver(task):
                while True:
                    task(task.x0)
            if __name__ == "__main__":
                nsobench.solve(solver)
        """)
        self.python("-c", "import nsobench, s; nsobench.benchmark('cb2', "
                          "{'f': s.solver, 's': {'command': 'python s.py'}}, 'o')")
        for run in nsobench.load("o"):
            self.assertEqual((run["status"], run["evaluations"], run["f"]), ("stalled", 1, 5.41))
            self.assertIn("the same point", run["message"])

    HANGS = """
        import itertools, nsobench, os, time
        def wait(task):
            open("waiting", "w").close()
            for k in itertools.count():
                {}
        def solver(task):
            task(task.x0)
            task.iterations, task.stats["restarts"] = 17, 4
            wait(task)
        if __name__ == "__main__":
            nsobench.solve(solver)
    """

    def test_a_timeout_shows_the_stack_and_the_latest_counts(self):
        for hang in ["time.sleep(0.001)", "time.sleep(0.01); task([k, k])"]:
            write("s.py", self.HANGS.format(hang))
            for solver in ["s.solver", "{'command': 'python s.py'}"]:
                def make_run(timeout):
                    self.said = self.python("-c", f"import nsobench, s; nsobench.benchmark('cb2', "
                                            f"{{'mine': {solver}}}, 'o', timeout={timeout}, "
                                            "fresh=True, probe=False)").stderr
                    return nsobench.load("o")[0]

                run = timed_out(make_run, evaluations=1)
                self.assertEqual((run["status"], run["iterations"], run["stats"]),
                                 ("timeout", 17, {"restarts": 4}))
                self.assertRegex(run["message"], r's.py", line \d in wait, .*line 10 in solver')
                self.assertRegex(self.said, "mine on cb2: timeout.*iterations=17 restarts=4")

    def test_ctrl_c_names_the_run_and_stores_nothing_of_it(self):
        write("s.py", self.HANGS.format("time.sleep(0.001)"))
        with subprocess.Popen(
            [
                sys.executable,
                "-c",
                "import nsobench, s; nsobench.benchmark('cb2', [s.solver], 'o', probe=False)",
            ],
            stderr=subprocess.PIPE,
            text=True,
            preexec_fn=lambda: signal.signal(2, signal.SIG_DFL),
        ) as study:
            while not Path("waiting").exists() and study.poll() is None:
                time.sleep(0.01)
            study.send_signal(signal.SIGINT)
            said = study.communicate()[1]
        self.assertRegex(said, "interrupted: solver on cb2: .*iterations=17 restarts=4.* in wait")
        self.assertIn("KeyboardInterrupt", said)
        self.assertEqual(nsobench.load("o"), [])

    def test_repeats_are_shown(self):
        def solver(task):
            for k in range(60):
                task([k % 6, 0])
            return task.x0

        run, = nsobench.benchmark("cb2", [solver], "o")
        self.assertEqual((run["evaluations"], run["repeats"]), (60, 54))
        said = self.output_of("nsobench", "table", "problems", "o", "--columns", "repeats")
        self.assertIn(
            "repeat an earlier point are charged: solver 54 of 60", " ".join(said.split())
        )

    def test_scipy_at_its_own_limits(self):
        def limited(method, **options):
            return lambda task: optimize.minimize(task.value, task.x0, method=method,
                                                  options=options)

        for solver, status in [
            (limited("Nelder-Mead", maxfev=9), "max_evaluations"),
            (limited("Nelder-Mead", maxiter=3), "max_iterations"),
            (limited("Powell", maxfev=9), "max_evaluations"),
            (limited("L-BFGS-B", maxfun=4), "max_evaluations"),
            (limited("L-BFGS-B", maxiter=1), "max_iterations"),
            (limited("TNC", maxfun=2), "max_evaluations"),
            (limited("COBYLA", maxiter=6), "max_evaluations"),
            (limited("SLSQP", maxiter=1), "max_iterations"),
            (limited("Nelder-Mead"), "converged"),
            (lambda task: optimize.dual_annealing(task.value, [(0, 2)] * 2, maxiter=3),
             "max_iterations"),
            (lambda task: optimize.direct(task.value, [(0, 2)] * 2, maxfun=20), "max_evaluations"),
        ]:
            run = run_of(solver, debug=True)
            self.assertEqual(run["status"], status, run["message"])

    def test_a_tuple_is_told_what_to_return(self):
        for solver in [lambda task: optimize.fmin_l_bfgs_b(task, task.x0),
                       lambda task: (task.x0, 1.5), lambda task: (task.x0, object())]:
            self.assertIn("must return x alone", run_of(solver)["message"])
        self.assertEqual(run_of(lambda task: (1.0, 2.0))["x"], [1, 2])


class ProcessorTime(InAFolder):
    def test_it_counts_work_in_any_process_and_no_sleep(self):
        def solver(task):
            task(task.x0)
            time.sleep(0.6)
            with multiprocessing.get_context("fork").Pool(2) as pool:
                pool.map(work, [0.1, 0.1])
            work(0.1)
            return task.x0

        run = run_of(solver, probe=False)
        self.assertTrue(0.3 <= run["cpu_seconds"] < 0.6 < run["seconds"], run)

    def test_it_is_a_limit_whether_or_not_the_solver_evaluates(self):
        for step in [lambda task, k: task([k, 0]), lambda task, k: None]:
            def solver(task):
                for k in itertools.count():
                    step(task, k)
                    work(0.001)

            run = run_of(solver, max_cpu_seconds=0.2, probe=False)
            self.assertEqual(run["status"], "timeout")
            self.assertRegex(run["message"], "processor time.* in solver")
            self.assertGreaterEqual(run["cpu_seconds"], 0.2)

    def test_it_is_a_cost(self):
        def costs(sleep, busy):
            return lambda task: (time.sleep(sleep), work(busy),
                                 nsobench.minimize(task, task.x0))[-1]

        nsobench.benchmark("cb2", {"sleeps": costs(0.4, 0), "works": costs(0, 0.2)}, "o",
                           probe=False)
        self.assertIn("sleeps ranks first", self.output_of("nsobench", "report", "o", "--out", "r",
                                                           "--cost", "cpu_seconds"))

    def test_a_slow_first_call_is_not_the_solvers_time(self):
        write("main.py", """
            import functools, time, nsobench
            @functools.lru_cache
            def compiled():
                start = time.process_time()
                while time.process_time() < start + 0.5:
                    pass
            calls = []
            def solver(task):
                calls.append(compiled())
                return [task(task.x0)[0], len(calls)]
            nsobench.benchmark("cb2", [solver], "o", replicates=3)
        """)
        self.python("main.py")
        for run in nsobench.load("o"):
            self.assertEqual(run["x"], [5.41, 1])
            self.assertLess(run["cpu_seconds"], 0.25)


class Streams(InAFolder):
    def test_each_replicate_has_its_own_and_the_study_resumes_and_replays(self):
        write(
            "main.py",
            """
            import random, sys, nsobench, numpy as np
            from numpy.random import rand
            from random import random as uniform
            from scipy import stats
            free, legacy, law = np.random.default_rng(), np.random.RandomState(), stats.norm()
            seeded, own = np.random.default_rng(5), random.Random(5)
            draws = {"rand": rand, "uniform": uniform, "free": free.random, "legacy": legacy.rand,
                     "law": law.rvs, "seeded": seeded.random, "own": own.random}
            solvers = {name: lambda task, f=f: [f(), f()] for name, f in draws.items()}
            runs = nsobench.benchmark("cb2", solvers, "o", replicates=4, debug=len(sys.argv) > 1)
            print(sorted((run["solver"], run["replicate"], run["x"]) for run in runs))
        """,
        )
        said = self.python("main.py").stdout
        runs = nsobench.load("o")
        self.assertEqual((self.python("main.py").stdout, self.python("main.py", "debug").stdout,
                          nsobench.load("o")), (said, said, runs))
        for name in {run["solver"] for run in runs}:
            self.assertEqual(len({run["x"][0] for run in runs if run["solver"] == name}), 4, name)
        first = {run["solver"]: run["x"][0] for run in runs if run["replicate"] == 0}
        self.assertEqual((first["seeded"], first["own"]),
                         (np.random.default_rng(5).random(), random.Random(5).random()))
        self.assertIn("passed: 28 runs match", self.output_of("nsobench", "replay", "o"))


if __name__ == "__main__":
    unittest.main()
