"""The simulation kernel, compiled by Numba. Its whole state lies in arrays, so a run can pause."""
