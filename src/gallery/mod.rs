//! Test problems, by name and size. The same name always gives the same problem.
//!
//! ```
//! let problem = harrow::gallery::generate("poisson3d:10")?;
//! assert_eq!((problem.order(), problem.values.len()), (1000, 6400));
//! # Ok::<(), harrow::gallery::Error>(())
//! ```

mod advection;
mod delaunay;
mod edges;
mod elasticity;
mod graph;
mod grid;
mod mesh;
mod porous;
pub(crate) mod random;
mod rows;
mod stencils;
mod stokes;
mod tensor;
#[cfg(test)]
mod tests;

use crate::kernels::{MAX_DIMENSION, OutOfMemory};

/// A linear system Ax = b, with A in compressed sparse rows and indices from 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Problem {
    /// Row `i` is at `offsets[i]..offsets[i + 1]` in `columns` and `values`.
    pub offsets: Vec<usize>,
    /// The column of each entry, ascending within a row.
    pub columns: Vec<u32>,
    /// The value of each entry.
    pub values: Vec<f64>,
    /// The right-hand side: uniform in (0, 1), from a fixed seed.
    pub rhs: Vec<f64>,
    /// The number of consecutive unknowns that belong to one mesh point.
    pub block_size: usize,
    /// Vectors that A nearly annihilates, one after another. Empty for scalar problems.
    pub near_null_space: Vec<f64>,
}

impl Problem {
    /// The number of unknowns.
    pub fn order(&self) -> usize {
        self.offsets.len().saturating_sub(1)
    }
}

/// Why a problem could not be generated.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No family has this name.
    #[error("the gallery has no {0:?}; it has {names}", names = names())]
    UnknownName(String),
    /// The size is not a number that the family allows.
    #[error("the size of {name} must be a whole number from {least} to {most}, not {given:?}")]
    #[non_exhaustive]
    BadSize {
        /// The family.
        name: &'static str,
        /// What followed the colon.
        given: String,
        /// The smallest size.
        least: usize,
        /// The largest size.
        most: usize,
    },
    /// The problem does not fit in memory.
    #[error("there is not enough memory for a problem of this size")]
    OutOfMemory,
}

/// A kind of problem, which comes in many sizes.
#[derive(Debug)]
pub struct Family {
    name: &'static str,
    description: &'static str,
    default_size: usize,
    least_size: usize,
    /// There are at most `unknowns_per_point * size^dimensions` unknowns.
    unknowns_per_point: usize,
    dimensions: u32,
    build: Build,
}

type Build = fn(usize) -> Result<Problem, OutOfMemory>;

impl Family {
    /// The name that [`generate`] takes.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// One line on the equation and its discretisation.
    pub fn description(&self) -> &'static str {
        self.description
    }

    /// The size that the name alone stands for, which the benchmarks use.
    pub fn default_size(&self) -> usize {
        self.default_size
    }

    const fn new(
        name: &'static str,
        (default_size, dimensions): (usize, u32),
        build: Build,
        description: &'static str,
    ) -> Self {
        let (least_size, unknowns_per_point) = (1, 1);
        Self { name, description, default_size, least_size, unknowns_per_point, dimensions, build }
    }

    const fn system_of(self, unknowns_per_point: usize) -> Self {
        Self { unknowns_per_point, least_size: 2, ..self }
    }

    fn parse_size(&self, given: &str) -> Result<usize, Error> {
        let points = (MAX_DIMENSION / self.unknowns_per_point) as f64;
        let (least, most) = (self.least_size, points.powf(1.0 / self.dimensions as f64) as usize);
        let size = given.parse().ok().filter(|size| (least..=most).contains(size));
        size.ok_or_else(|| Error::BadSize { name: self.name, given: given.into(), least, most })
    }
}

#[rustfmt::skip]
static FAMILIES: [Family; 27] = [
    Family::new("poisson2d", (1000, 2), stencils::poisson2d, "5-point Laplacian"),
    Family::new("poisson3d", (100, 3), stencils::poisson3d, "7-point Laplacian"),
    Family::new("stencil27", (80, 3), stencils::stencil27, "27-point Laplacian"),
    Family::new("aniso2d", (1000, 2), stencils::aniso2d,
        "diffusion 1000 times as weak in x as in y"),
    Family::new("jumps3d", (96, 3), stencils::jumps3d,
        "diffusion with jumps of up to a million between cubes"),
    Family::new("convdiff3d", (100, 3), stencils::convdiff3d,
        "upwind convection-diffusion in a vortex; unsymmetric"),
    Family::new("fem3d", (64, 3), mesh::fem3d,
        "Laplacian by linear elements on a Delaunay mesh"),
    Family::new("shuffled3d", (64, 3), mesh::shuffled3d,
        "fem3d with its unknowns in random order"),
    Family::new("porous3d", (90, 3), stencils::porous3d,
        "flow through layered rock of log-normal permeability"),
    Family::new("elasticity3d", (40, 3), elasticity::elasticity3d,
        "a clamped elastic cube, with its rigid-body modes").system_of(3),
    Family::new("stokes2d", (260, 2), stokes::stokes2d,
        "Stokes flow on a staggered grid; a saddle point").system_of(3),
    Family::new("stokes3d", (38, 3), stokes::stokes3d,
        "the same in three dimensions").system_of(4),
    Family::new("mass3d", (60, 3), tensor::mass3d, "mass matrix of trilinear elements"),
    Family::new("heat3d", (60, 3), tensor::heat3d, "a short time step of the heat equation"),
    Family::new("stretched3d", (60, 3), tensor::stretched3d,
        "Laplacian by trilinear elements of aspect up to 1000"),
    Family::new("hierarchical2d", (120, 2), tensor::hierarchical2d,
        "Laplacian by hierarchical elements of degree 4").system_of(16),
    Family::new("dg2d", (160, 2), tensor::dg2d,
        "Laplacian by discontinuous elements of degree 2").system_of(9),
    Family::new("upwind3d", (50, 3), stencils::upwind3d,
        "convdiff3d with a hundredth of the diffusion"),
    Family::new("supg2d", (400, 2), advection::supg2d,
        "strong advection by streamline-upwind elements"),
    Family::new("hubs", (300_000, 1), graph::hubs, "Laplacian of a graph with hubs"),
    Family::new("helmholtz2d", (400, 2), stencils::helmholtz2d, "undamped waves; indefinite"),
    Family::new("plate2d", (150, 2), stencils::plate2d, "a clamped plate; biharmonic"),
    Family::new("curlcurl3d", (30, 3), edges::curlcurl3d,
        "eddy currents by edge elements").system_of(3),
    Family::new("truss2d", (300, 2), elasticity::truss2d,
        "elastic bars in a void a million times as soft").system_of(2),
    Family::new("oseen2d", (200, 2), stokes::oseen2d,
        "linearised Navier-Stokes flow; an unsymmetric saddle point").system_of(3),
    Family::new("darcy3d", (36, 3), porous::darcy3d,
        "porous flow in mixed form; a saddle point").system_of(4),
    Family::new("twophase3d", (30, 3), porous::twophase3d,
        "oil and water, in pressure and saturation").system_of(2),
];

/// Every kind of problem in the gallery.
pub fn families() -> &'static [Family] {
    &FAMILIES
}

fn names() -> String {
    families().iter().map(Family::name).collect::<Vec<_>>().join(", ")
}

/// Generates the problem `name:size`, or `name` at its default size. The size is the number of
/// points or cells along each side of the grid, or of nodes in a graph.
pub fn generate(problem: &str) -> Result<Problem, Error> {
    let (name, size) = problem.split_once(':').map_or((problem, None), |(a, b)| (a, Some(b)));
    let family = families().iter().find(|family| family.name.eq_ignore_ascii_case(name));
    let family = family.ok_or_else(|| Error::UnknownName(name.into()))?;
    let size = size.map_or(Ok(family.default_size), |size| family.parse_size(size))?;
    (family.build)(size).map_err(|_| Error::OutOfMemory)
}

/// The matrix of a problem, for unit tests.
#[cfg(test)]
pub(crate) fn csr<T: crate::Real>(problem: &str) -> crate::kernels::Csr<T> {
    let problem = generate(problem).unwrap();
    let values = problem.values.iter().map(|&value| T::from_f64(value)).collect();
    crate::kernels::Csr::new(problem.order(), problem.offsets, problem.columns, values)
}
