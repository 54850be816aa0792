//! What a caller may know about a problem besides its matrix.

use super::options::Options;
use crate::kernels::{Real, memory, vector};
use crate::solver::report::{Error, Status};

/// Vectors and settings that do not fit in an options string. They are copied during set-up.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hints<'a, T> {
    null_space: &'a [T],
    near_null_space: &'a [T],
    coordinates: Option<(usize, &'a [T])>,
    pivots: Option<[&'a [usize]; 2]>,
    blocks: &'a [Options],
}

impl<'a, T: Real> Hints<'a, T> {
    /// Independent vectors v with Av = 0, one after another.
    ///
    /// Solutions are made orthogonal to them. If Aᵀv = 0 too, as for a symmetric matrix, so is each
    /// right-hand side, and [`Status::Projected`] says when that mattered.
    #[must_use]
    pub fn null_space(self, vectors: &'a [T]) -> Self {
        Self { null_space: vectors, ..self }
    }

    /// Vectors that aggregation should represent exactly on its coarse levels, one after another:
    /// in elasticity, the rigid-body modes.
    #[must_use]
    pub fn near_null_space(self, vectors: &'a [T]) -> Self {
        Self { near_null_space: vectors, ..self }
    }

    /// The points of an elasticity problem's nodes, from which its rigid-body modes are built: for
    /// each node in turn, its `dimension` coordinates, which is 2 or 3.
    ///
    /// If supports have removed single components, give the point of each unknown instead.
    #[must_use]
    pub fn coordinates(self, dimension: usize, points: &'a [T]) -> Self {
        Self { coordinates: Some((dimension, points)), ..self }
    }

    /// The row and column of each of ILU's pivots, in order and counted from zero. Within a block,
    /// each must be a permutation of that block's rows.
    #[must_use]
    pub fn pivots(self, rows: &'a [usize], columns: &'a [usize]) -> Self {
        Self { pivots: Some([rows, columns]), ..self }
    }

    /// `fill`, `drop`, `pivoting` and `modified` for each of ILU's blocks of `block_rows` rows.
    #[must_use]
    pub fn blocks(self, options: &'a [Options]) -> Self {
        Self { blocks: options, ..self }
    }

    /// A checked copy, for a matrix of the given order.
    pub(crate) fn keep(&self, order: usize) -> Result<KeptHints<T>, Error> {
        check_vectors("the null space", self.null_space, order)?;
        check_vectors("the near-null space", self.near_null_space, order)?;
        let narrowed = |indices: &[usize]| {
            memory::collect(indices.iter().map(|&index| index.try_into().unwrap_or(u32::MAX)))
        };
        let pivots = match self.pivots {
            Some([rows, columns]) => Some([narrowed(rows)?, narrowed(columns)?]),
            None => None,
        };
        Ok(KeptHints {
            null_space: memory::copied(self.null_space)?,
            near_null_space: memory::copied(self.near_null_space)?,
            coordinates: self
                .coordinates
                .map(|given| Coordinates::new(given, order))
                .transpose()?,
            pivots,
            blocks: memory::copied(self.blocks)?,
        })
    }
}

#[derive(Default)]
pub(crate) struct KeptHints<T> {
    pub null_space: Vec<T>,
    pub near_null_space: Vec<T>,
    pub coordinates: Option<Coordinates>,
    pub pivots: Option<[Vec<u32>; 2]>,
    pub blocks: Vec<Options>,
}

/// A point for each node, or for each unknown.
pub(crate) struct Coordinates {
    pub dimension: usize,
    pub values: Vec<f64>,
}

impl Coordinates {
    fn new<T: Real>((dimension, points): (usize, &[T]), order: usize) -> Result<Self, Error> {
        if !(2..=3).contains(&dimension) {
            let cause = format!("a point must have 2 or 3 coordinates, not {dimension}");
            return Err(Status::BadArgument.because(cause));
        }
        check_vectors("the table of coordinates", points, 1)?;
        let is_by_node = points.len() == order && order.is_multiple_of(dimension);
        if !is_by_node && points.len() != dimension * order {
            return Err(Status::BadArgument.because(format_args!(
                "there are {} coordinates, but {order} unknowns in {dimension} dimensions need a point \
                 for each node or for each unknown",
                points.len()
            )));
        }
        Ok(Self { dimension, values: memory::collect(points.iter().map(|x| x.to_f64()))? })
    }
}

impl<T> KeptHints<T> {
    pub fn are_for_ilu(&self) -> bool {
        self.pivots.is_some() || !self.blocks.is_empty()
    }
}

/// `vectors` must be a whole number of finite vectors of length `order`.
pub(crate) fn check_vectors<T: Real>(name: &str, vectors: &[T], order: usize) -> Result<(), Error> {
    let len = vectors.len();
    if !len.is_multiple_of(order) {
        let cause = format!("{name} has {len} elements, which is no multiple of the order {order}");
        return Err(Status::BadArgument.because(cause));
    }
    vector::first_non_finite(vectors).map_or(Ok(()), |k| {
        let cause = format!("{name} holds NaN or infinity, at element {} of {len}", k + 1);
        Err(Status::NotFinite.because(cause))
    })
}
