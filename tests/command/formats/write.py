"""Writes one unsymmetric system in each form that NumPy and SciPy have."""

import numpy as np
import scipy.io
import scipy.sparse

random = np.random.default_rng(1)
blocks = np.kron(np.eye(3) + np.eye(3, k=1), np.ones((2, 2)))
dense = blocks * random.integers(1, 9, (6, 6)) + 20 * np.eye(6)
a = scipy.sparse.coo_matrix(dense)
b = random.random(6)

scipy.io.mmwrite("A.mtx", a)
np.savetxt("b.txt", b)

for layout in ["csr", "csc", "coo", "dia"]:
    scipy.sparse.save_npz(f"A-{layout}.npz", a.asformat(layout))
scipy.sparse.save_npz("A-bsr.npz", a.tobsr((2, 2)))
scipy.sparse.save_npz("A-stored.npz", a.tocsr().astype(np.float32), compressed=False)
scipy.sparse.save_npz("A-integer.npz", a.tocsc().astype(np.int16))
scipy.io.hb_write("A-scipy.rua", a.tocsc())
np.save("A-rows.npy", dense)
np.save("A-columns.npy", np.asfortranarray(dense).astype(">f4"))
np.savez("A-dense.npz", dense)
triplets = np.column_stack([a.row, a.col, a.data])
np.savetxt("A-triplets.txt", triplets)
np.savetxt("A-triplets.csv", triplets, "%g", ",", header="row,col,data", comments="")

np.save("b-vector.npy", b)
np.save("b-column.npy", b[:, None])
np.savez_compressed("b-packed.npz", b=b)
scipy.sparse.save_npz("b-sparse.npz", scipy.sparse.csr_matrix(b))
