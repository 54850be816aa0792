"""Pressure equations with two-point fluxes and large jumps."""

import ngsolve as ng
import numpy as np
import scipy.sparse as sp
from ngsolve import dx, grad
from ngsolve.meshes import MakeStructured3DMesh
from scipy import ndimage

from ..assembly import Form, assemble, nodal
from ..system import Array, System, builder, cells, noise


def volumes(*widths: Array) -> ng.FESpace:
    """One unknown per cell of a tensor grid with the given cell widths, z running fastest."""
    nx, ny, nz = map(len, widths)
    xs, ys, zs = (np.r_[0, np.cumsum(w)].tolist() for w in widths)

    def place(x: float, y: float, z: float) -> tuple[float, float, float]:
        return xs[round(x * nx)], ys[round(y * ny)], zs[round(z * nz)]

    mesh = MakeStructured3DMesh(hexes=True, nx=nx, ny=ny, nz=nz, mapping=place)
    return ng.L2(mesh, order=0, dgjumps=True)


def two_point(space: ng.FESpace, widths: list[Array], kh: Array, kv: Array) -> Form:
    """Two-point flux form with harmonic transmissibilities and no-flow boundaries."""
    u, v = space.TnT()
    normal, resistance = ng.specialcf.normal(3), ng.CF(0)
    for i, (w, k) in enumerate(zip(np.meshgrid(*widths, indexing="ij"), (kh, kh, kv))):
        half = nodal(space, w / (2 * k))
        resistance += normal[i] * normal[i] * (half + half.Other())
    return (u - u.Other()) * (v - v.Other()) / resistance * dx(skeleton=True)


@builder
def reservoir(scale: float) -> System:
    """SPE10-like pressure: synthetic channels over 8 orders, five pressure-controlled wells."""
    shape = nx, ny, nz = cells(scale, 60, 220, 40)
    widths = [np.full(c, w) for c, w in zip(shape, (20.0, 10.0, 2.0))]
    rng, sand = np.random.default_rng(7), np.zeros(shape, bool)
    x, y = np.meshgrid(np.linspace(0, 1, nx), np.linspace(0, 1, ny), indexing="ij")
    for top in np.repeat(np.arange(nz), 2):
        centre, turns, phase = rng.uniform((0, 1, 0), (1, 4, 2 * np.pi))
        path = centre + 0.12 * np.sin(2 * np.pi * turns * y + phase)
        sand[abs(x - path) < 0.04, top : top + 2] = True
    g = noise(1, shape, (0.03, 0.015, 0.01))
    kh = 10 ** np.clip(np.where(sand, 2.7 + 0.5 * g, -1 + 1.1 * g), -4, 4)
    index, pressure = np.zeros(shape), np.full(shape, 4000.0)
    for i, j in (0, 0), (0, -1), (-1, 0), (-1, -1), (nx // 2, ny // 2):
        index[i, j] = 2 * np.pi * kh[i, j] * 2 / np.log(0.14 * np.hypot(20, 10) / 0.4)
    pressure[nx // 2, ny // 2] = 10000
    space = volumes(*widths)
    u, v = space.TnT()
    well = nodal(space, index / (20 * 10 * 2))
    flux = two_point(space, widths, kh, kh * np.where(sand, 0.3, 1e-3))
    return assemble(space, flux + well * u * v * dx, well * nodal(space, pressure) * v * dx)


@builder
def bubbles(scale: float) -> System:
    """Pure Neumann projection step for 40 rising bubbles, density ratio 1000; b sums to 0."""
    shape = cells(scale, 56, 56, 112)
    h = 1 / shape[0]
    widths = [np.full(c, h) for c in shape]
    x, y, z = np.meshgrid(*(h * np.arange(c + 1) for c in shape), indexing="ij")
    distance, rng = np.full(x.shape, np.inf), np.random.default_rng(8)
    for a, b, c, r in rng.uniform((0.1, 0.1, 0.2, 0.04), (0.9, 0.9, 1.8, 0.12), (40, 4)):
        distance = np.minimum(distance, np.sqrt((x - a) ** 2 + (y - b) ** 2 + (z - c) ** 2) - r)
    gas = np.clip(0.5 - distance / h, 0, 1)
    gas[:, :, [0, -1]] = 0
    density = 1000 - 999 * ndimage.uniform_filter(gas, 2)[1:, 1:, 1:]
    space = volumes(*widths)
    rise = nodal(ng.H1(space.mesh, order=1), gas)
    flux = two_point(space, widths, 1 / density, 1 / density)
    return assemble(space, flux, -grad(rise)[2] * space.TestFunction() * dx(bonus_intorder=2))


@builder
def aquifer(scale: float) -> System:
    """Layered aquifer on a telescoped grid; rows divided by cell volume, identity head rows."""
    shape = nx, ny, nz = cells(scale, 160, 160, 12)
    widths = [5 * 20 ** abs(np.linspace(-1, 1, c)) for c in (nx, ny)] + [np.geomspace(20, 2, nz)]
    aquitard = np.arange(nz) % 4 == 2
    kh = 10 ** (np.where(aquitard, -2.5, 1) + 0.6 * noise(11, shape, (0.03, 0.03, 0.02)))
    volume = np.einsum("i,j,k->ijk", *widths)
    inflow, head = np.zeros(shape), np.full(shape, np.nan)
    inflow[:, :, -1] = 5e-4 / widths[2][-1]
    inflow[nx // 2, ny // 2, 0] = -2000 / volume[nx // 2, ny // 2, 0]
    along = np.linspace(0, 1, nx)
    head[np.arange(nx), (ny * (0.3 + 0.1 * np.sin(9 * along))).astype(int), -1] = 99 - 8 * along
    head[0], head[-1] = 100, 90
    space = volumes(*widths)
    load = nodal(space, inflow) * space.TestFunction() * dx
    a, b, *_ = assemble(space, two_point(space, widths, kh, kh / 10), load)
    fixed, volume = ~np.isnan(head.ravel()), volume.ravel()
    a = sp.diags(~fixed / volume) @ a + sp.diags(fixed * 1.0)
    return System(a.tocsr(), np.where(fixed, head.ravel(), b / volume))
