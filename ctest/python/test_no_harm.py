"""Resuming a study changes no file outside its folder, and never calls a stale run current."""

import importlib.util
import shutil
import unittest
import zipfile
from pathlib import Path

from folders import InAFolder, edit, write

import nsobench

STUDY = """
import ctypes, functools, os, sqlite3, subprocess, sys, threading, time, nsobench, numpy as np
{setup}
def solver(task):
    {first}
    for k in range(20):  # too slow for the probe to see its end
        task([k, 0])
        time.sleep(0.01)
    {last}
    return [float({answer}), 0]
print(nsobench.benchmark("cb2", [solver], "runs", rerun_changed=True)[0]["x"][0])
"""
WITHOUT_LANDLOCK = ("from nsobench._processes import confinement\n"
                    "confinement.landlock_version = lambda: 0\n")
WITH_A_NATIVE_THREAD = ("libc = ctypes.CDLL('libc.so.6')\n"
                        "libc.pthread_create(ctypes.byref(ctypes.c_long()), 0, libc.pause, 0)\n")


def files_outside():
    return {
        path: (path.stat().st_mtime_ns, path.stat().st_mode, path.is_file() and path.read_bytes())
        for path in Path().rglob("*")
        if path.parts[0] != "runs"
    }


class Probes(InAFolder):
    def study(self, *words, setup="", first="pass", last="pass", answer="1"):
        write("main.py", STUDY.format(setup=setup, first=first, last=last, answer=answer))
        return self.python("main.py", *words)

    def test_no_way_to_write_gets_through(self):
        to_sqlite = "sqlite3.connect('a.db').execute(f'create table t{time.time_ns()} (x)')"
        ways = [
            ("", to_sqlite),
            ("", "subprocess.run('date +%N > stamp; chmod +t main.py', shell=True)"),
            (
                "held = os.open('held', os.O_RDWR | os.O_CREAT | os.O_APPEND)",
                "os.write(held, b'.')",
            ),
            (
                "os.path.exists('map') or open('map', 'wb').write(bytes(8))\n"
                "os.pages = np.memmap('map', mode='r+')",
                "os.pages[0] += 1",
            ),
            ("", "os.makedirs(f'new/{time.time_ns()}')"),
        ]
        if importlib.util.find_spec("h5py"):
            ways.append(("import h5py", "h5py.File('a.h5', 'w')['t'] = time.time()"))
        for k, (setup, action) in enumerate(ways):
            for system in ["", WITHOUT_LANDLOCK, WITH_A_NATIVE_THREAD][:3 if k < 3 else 1]:
                with self.subTest(action=action, system=system):
                    shutil.rmtree("runs", ignore_errors=True)
                    self.study(setup=system + setup, first=action, last=action)
                    stored, before = nsobench.load("runs"), files_outside()
                    self.assertEqual(stored[0]["status"], "stopped", stored[0]["message"])
                    self.python("main.py")
                    self.assertEqual(files_outside(), before)
                    self.assertEqual(nsobench.load("runs"), stored)

    def test_the_user_is_told_what_goes_unchecked(self):
        self.study(last="sqlite3.connect('a.db').execute('create table if not exists t (x)')"
                        ".execute('insert into t values (1)')")
        self.assertIn("cannot be shown to be current", self.python("main.py").stderr)
        said = self.study(
            setup="from nsobench._processes import platform; platform.IS_LINUX = False"
        ).stderr
        self.assertIn("no function is probed", said)

    def test_the_order_of_parallel_evaluations_is_no_change(self):
        shuffled = "list(pool.map(task, random.SystemRandom().sample(points, len(points))))"
        parts = dict(
            setup="import random; from concurrent.futures import ThreadPoolExecutor\n"
                  "points = [[k, 9] for k in range(20)]",
            last=f"with ThreadPoolExecutor(2) as pool: {shuffled}",
            answer="sys.argv[1]",
        )
        self.study("1", **parts)
        stored = nsobench.load("runs")
        self.assertTrue(stored[0]["parallel"])
        self.assertNotIn("cannot be shown", self.python("main.py", "1").stderr)
        self.assertEqual(nsobench.load("runs"), stored)
        self.assertEqual(self.python("main.py", "2").stdout, "2\n")

        edit("main.py", "rerun_changed=True", "rerun_changed=True, max_evaluations=30")
        shutil.rmtree("runs")
        self.python("main.py", "1")
        stored = nsobench.load("runs")
        self.assertIn("the budget cuts", self.python("main.py", "1").stderr)
        self.assertEqual(nsobench.load("runs"), stored)

    def test_a_probe_in_the_process_of_the_run_leaves_nothing_running(self):
        write("main.py", """
            import multiprocessing, os, threading, time
            from nsobench._studies.tried import probing
            def examination(start):
                def examine(findings, send):
                    findings["began"] = True
                    start()
                    findings["started"] = True
                return examine
            if __name__ == "__main__":
                starts = [threading.Thread(target=time.sleep, args=[1]).start] + [
                    multiprocessing.get_context(way).Process(target=time.sleep, args=[1]).start
                    for way in ["fork", "spawn", "forkserver"]]
                print(probing.here([*map(examination, starts)], probing.Limits()))
                with multiprocessing.get_context("forkserver").Pool(1) as pool:
                    print(pool.map(abs, [-3]))""")
        self.assertEqual(self.python("main.py").stdout, f"{[{'began': True}] * 4}\n[3]\n")

    def test_a_new_folder_is_left_for_the_run_to_make(self):
        self.assertEqual(self.study(first="os.makedirs('new/folder')").stdout, "1\n")

    def test_whatever_a_solver_reads_at_its_end_counts(self):
        for setup, answer in [
            ("", "sys.argv[1]"),
            ("local = threading.local(); local.k = sys.argv[1]", "local.k"),
            (
                "config = functools.lru_cache()(lambda: {}); config()['k'] = sys.argv[1]",
                "config()['k']",
            ),
            (
                "db = sqlite3.connect(':memory:')\n"
                "db.execute(f'pragma user_version = {sys.argv[1]}')",
                "db.execute('pragma user_version').fetchone()[0]",
            ),
        ]:
            self.assertEqual(self.study("1", setup=setup, answer=answer).stdout, "1\n")
            stored = nsobench.load("runs")
            self.python("main.py", "1")
            self.assertEqual(nsobench.load("runs"), stored)
            self.assertEqual(self.python("main.py", "2").stdout, "2\n", answer)

    @unittest.skipUnless(importlib.util.find_spec("jax"), "jax is not installed")
    def test_a_jitted_problem_may_move(self):
        write("here/main.py", """
            import jax, jax.numpy as jnp, nsobench
            @jax.jit
            def norm(x):
                return jnp.abs(x - 1).sum()
            both = jax.jit(jax.value_and_grad(norm))
            nsobench.benchmark({"a": nsobench.Problem(both, [0.0]),
                                "b": nsobench.Problem(norm, [0.0], jac="jax"),
                                "c": nsobench.Problem(lambda x: both(x), [0.0])}, "vmb", "runs")""")
        self.python("main.py", cwd="here")
        edit("here/main.py", "@jax.jit", "# a comment\n@jax.jit")
        self.python("main.py", cwd="here")
        Path("here").rename("there")
        self.python("main.py", cwd="there")


class Packs(InAFolder):
    def pack(self, *words, status=0):
        done = self.call("nsobench", "pack", "runs", "--out", "s.zip", *words, status=status)
        self.assertEqual([path.name for path in Path().glob("*.zip*")], ["s.zip"] * (status == 0))
        if status:
            return done.stderr
        with zipfile.ZipFile("s.zip") as pack:
            contents = b"".join(name.encode() + pack.read(name) for name in pack.namelist())
        shutil.move("s.zip", "packed")
        return contents

    def test_a_token_in_a_module_stays_there(self):
        for more in ["{}", "dict.fromkeys(range(100), 0)"]:
            for change in ["['step'] = 2", "['new'] = 2", ".pop('other')"]:
                write(
                    "config.py",
                    "import os\nALL = {'token': 'hunter' + str(os.getuid() * 0 + 2), "
                    f"'step': 1, 'other': 0, **{more}}}",
                )
                write("main.py", f"""
                    import config, nsobench
                    config.ALL{change}
                    solver = lambda task: [config.ALL["step"], len(config.ALL)]
                    nsobench.benchmark("cb2", [solver], "runs", fresh=True)""")
                self.python("-B", "main.py")
                self.assertNotIn(b"hunter2", self.pack(), change)

    def test_what_is_left_out_is_not_found_in_a_pickle(self):
        write("private/keys.ini", "user = me\ntoken = hunter2\n")
        write("private/diary.txt", "Dear diary")
        write("main.py", """
            import os, nsobench
            KEY = open("private/keys.ini").read().split()[-1]
            solver = lambda task: [len(KEY), os.listdir("private") * 0 == []]
            nsobench.benchmark("cb2", [solver], "runs")""")
        self.python("main.py")
        self.assertRegex(self.pack("--omit", "private/keys.ini", status=2),
                         r"\.pickle holds content of .*keys.ini")
        self.python("-m", "compileall", Path("main.py").absolute())
        compiled, = Path("__pycache__").iterdir()
        self.assertIn(compiled.name, self.pack("--add", compiled, status=2))
        contents = self.pack("--add", "__pycache__/..", "--omit", "private/diary.txt")
        self.assertNotIn(b".pyc", contents)
        self.assertNotIn(b"Dear diary", self.pack())

    def test_its_replay_passes_after_any_report(self):
        nsobench.benchmark(["cb2", "crescent"], ["vmb", "subgradient"], "runs")
        self.call("nsobench", "report", "runs", "--out", "early", "--convergence", 0)
        self.call("nsobench", "certify", "runs")
        self.call(
            "nsobench", "report", "runs", "--out", "timed", "--cost", "time", "--convergence", 0
        )
        self.pack()
        shutil.unpack_archive("packed", "there", "zip")
        self.assertIn("the tables are the same", self.output_of("sh", "there/replay.sh"))


if __name__ == "__main__":
    unittest.main()
