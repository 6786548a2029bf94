"""The script that nsobench starts for a Python solver or problem: it runs one pickled job."""

import pickle
import sys

if __name__ == "__main__":
    with open(sys.argv[1], "rb") as file:
        sys.path[:] = pickle.load(file)
        job = pickle.load(file)
    job()
