"""The systems that the benchmark assembles in Python, with the packages in requirements.txt.

Matrices are as assembled: not reordered or symmetrised, with stored zeros kept. Dirichlet unknowns
are eliminated unless a system says otherwise.
"""

import os

# Before any package starts its threads, so that the sums, and with them the bits, repeat.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", NGS_NUM_THREADS="1")
