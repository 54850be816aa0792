//! Subspaces, and the orthogonal projection away from them.

use crate::kernels::{OutOfMemory, Real, memory, vector};
use crate::solver::ranks::Ranks;
use crate::solver::report::Error;

/// A vector that orthogonalisation shrinks to this many roundings adds nothing to the span.
const DEPENDENT: f64 = 100.0;

pub(crate) enum Basis<T> {
    /// This rank's rows of `count` orthonormal vectors, one after another.
    Vectors { count: usize, values: Vec<T> },
    /// On one process, vectors that share no row: the (row, value) pairs of each in turn.
    Disjoint { entries: Vec<(u32, T)>, ends: Vec<usize> },
}

/// Gram-Schmidt on `count` vectors, which leaves out those that depend on earlier ones. Returns how
/// many remain, and the first that does not.
pub(super) fn orthonormalise<T: Real>(
    ranks: &dyn Ranks,
    count: usize,
    values: &mut Vec<T>,
) -> (usize, Option<usize>) {
    let (n, mut rank, mut dependent) = (values.len() / count.max(1), 0, None);
    for k in 0..count {
        values.copy_within(k * n..(k + 1) * n, rank * n);
        let (earlier, rest) = values.split_at_mut(rank * n);
        let v = &mut rest[..n];
        let before = ranks.norm(v);
        // Twice is enough for orthogonality (Kahan and Parlett).
        (0..2).for_each(|_| remove_vectors(ranks, (rank, earlier), v));
        let norm = ranks.norm(v);
        if norm > DEPENDENT * T::EPSILON.to_f64() * before {
            v.iter_mut().for_each(|v| *v = T::from_f64(v.to_f64() / norm));
            rank += 1;
        } else {
            dependent.get_or_insert(k);
        }
    }
    values.truncate(rank * n);
    (rank, dependent)
}

fn remove_vectors<T: Real>(ranks: &dyn Ranks, (count, orthonormal): (usize, &[T]), x: &mut [T]) {
    for k in 0..count {
        let v = &orthonormal[k * x.len()..][..x.len()];
        vector::add_scaled(x, T::from_f64(-ranks.total(vector::dot(v, x))), v);
    }
}

fn each_of<'a, E>(entries: &'a [E], ends: &'a [usize]) -> impl Iterator<Item = &'a [E]> {
    ends.iter().scan(0, |start, &end| Some(&entries[std::mem::replace(start, end)..end]))
}

impl<T: Real> Basis<T> {
    pub fn dimension(&self) -> usize {
        match self {
            Self::Vectors { count, .. } => *count,
            Self::Disjoint { ends, .. } => ends.len(),
        }
    }

    pub fn bytes(&self) -> usize {
        match self {
            Self::Vectors { values, .. } => size_of_val(&**values),
            Self::Disjoint { entries, ends } => size_of_val(&**entries) + size_of_val(&**ends),
        }
    }

    /// The vectors in full, one after another. Those that share no row are added into one.
    pub fn merged(&self, rows: usize) -> Result<Vec<T>, OutOfMemory> {
        match self {
            Self::Vectors { values, .. } => memory::copied(values),
            Self::Disjoint { entries, .. } => {
                let mut values = memory::zeroed(rows)?;
                entries.iter().for_each(|&(i, value)| values[i as usize] = value);
                Ok(values)
            }
        }
    }

    /// A basis of the same shape for the span of other vectors, which are laid out as by `merged`.
    pub fn with_values(&self, ranks: &dyn Ranks, mut values: Vec<T>) -> Result<Self, OutOfMemory> {
        let Self::Disjoint { entries: old, ends } = self else {
            let count = orthonormalise(ranks, self.dimension(), &mut values).0;
            return Ok(Self::Vectors { count, values });
        };
        let mut entries = memory::with_capacity(old.len())?;
        for members in each_of(old, ends) {
            let new = members.iter().map(|&(i, _)| (i, values[i as usize]));
            let largest = new.clone().fold(T::MIN_POSITIVE, |most, (_, v)| most.larger(v.abs()));
            entries.extend(new.map(|(i, value)| (i, value / largest)));
        }
        Ok(Self::Disjoint { entries, ends: memory::copied(ends)? })
    }

    /// The span of the vectors, with row `i` of each multiplied by `scale(i)`.
    pub fn scaled(
        &self,
        ranks: &dyn Ranks,
        rows: usize,
        scale: impl Fn(usize) -> T,
    ) -> Result<Self, Error> {
        let mut values = self.merged(rows)?;
        ranks.agree()?;
        values.iter_mut().zip((0..rows).cycle()).for_each(|(value, i)| *value *= scale(i));
        Ok(self.with_values(ranks, values)?)
    }

    /// As `remove_from`, for an `x` that may lie mostly in the subspace. A second pass removes the
    /// rounding of the first.
    pub fn remove_fully_from(&self, ranks: &dyn Ranks, x: &mut [T]) {
        (0..2).for_each(|_| self.remove_from(ranks, x));
    }

    /// Makes `x` orthogonal to the subspace.
    pub fn remove_from(&self, ranks: &dyn Ranks, x: &mut [T]) {
        match self {
            Self::Vectors { count, values } => remove_vectors(ranks, (*count, values), x),
            Self::Disjoint { entries, ends } => {
                for members in each_of(entries, ends) {
                    let add = |(dot, squares): (f64, f64), &(i, v): &(u32, T)| {
                        let v = v.to_f64();
                        (dot + v * x[i as usize].to_f64(), squares + v * v)
                    };
                    let (dot, squares) = members.iter().fold((0.0, 0.0), add);
                    let share = T::from_f64(dot / squares.max(f64::MIN_POSITIVE));
                    members.iter().for_each(|&(i, v)| x[i as usize] -= share * v);
                }
            }
        }
    }
}
