//! Multigrid on a matrix whose unknowns came in no useful order. Numbered breadth first, neighbours
//! share cache lines, and the aggregates are more regular too.

use std::sync::Arc;

use super::multigrid::Cycled;
use super::traits::{Preconditioner, Size, Source};
use crate::amg::Multigrid;
use crate::direct::breadth_first;
use crate::kernels::pool::{Pool, sized};
use crate::kernels::{
    Csr, OutOfMemory, Real, SEVERAL, Several, SeveralMut, Square, memory, vector,
};
use crate::solver::input::Options;
use crate::solver::plan;
use crate::solver::report::Error;

pub(super) struct Renumbered<T> {
    inner: Box<dyn Preconditioner<T>>,
    numbering: Arc<Numbering>,
    scratch: Pool<[Vec<T>; SEVERAL]>,
}

struct Numbering {
    /// The caller's unknown for each of ours, and ours for each of the caller's.
    unknowns: Vec<u32>,
    places: Vec<u32>,
}

impl Numbering {
    /// Its rows are not sorted.
    fn applied_to<T: Real>(&self, a: &Square<'_, T>) -> Result<Square<'static, T>, OutOfMemory> {
        const AHEAD: usize = 8;
        let matrix = Csr::from_rows((a.rows(), a.rows()), a.entry_count(), |i, out| {
            self.unknowns.get(i + AHEAD).iter().for_each(|&&later| a.prefetch_row(later as usize));
            let row = a.row(self.unknowns[i] as usize);
            out.reserve(row.len())?;
            out.extend(row.entries().map(|(j, value)| (self.places[j] as usize, value)));
            Ok(())
        })?;
        let mut diagonal = memory::zeroed(a.rows())?;
        vector::gather(&mut diagonal, a.diagonal(), &self.unknowns, T::ONE);
        Ok(Square::with_diagonal(matrix, diagonal))
    }
}

impl<T: Real> Renumbered<T> {
    /// For a scalar problem with no vectors given.
    pub fn new(source: &Source<'_, T>, method: plan::Multigrid) -> Result<Self, Error> {
        let unknowns = breadth_first(source.a.pattern())?;
        let mut places = memory::zeroed(unknowns.len())?;
        (0..).zip(&unknowns).for_each(|(place, &i)| places[i as usize] = place);
        let numbering = Arc::new(Numbering { unknowns, places });
        let (a, options) =
            (&numbering.applied_to(source.a)?, &Options { block_size: Some(1), ..*source.options });
        let inner = Box::new(Cycled::new(&Source { a, options, ..*source }, method)?);
        Ok(Self { inner, numbering, scratch: Pool::default() })
    }
}

impl<T: Real> Preconditioner<T> for Renumbered<T> {
    /// x holds b in the new order until the end.
    fn solve(&self, transposed: bool, b: &[T], x: &mut [T]) -> Result<(), Error> {
        self.scratch.with(|scratch| {
            let solution = sized(&mut scratch[0], b.len())?;
            vector::gather(x, b, &self.numbering.unknowns, T::ONE);
            self.inner.solve(transposed, x, solution)?;
            vector::gather(x, solution, &self.numbering.places, T::ONE);
            Ok(())
        })
    }

    fn takes_several(&self) -> bool {
        self.inner.takes_several()
    }

    fn apply_several(&self, b: Several<'_, T>, mut x: SeveralMut<'_, T>) -> Result<(), Error> {
        let given = || (0..SEVERAL).filter(|&k| !b[k].is_empty());
        self.scratch.with(|scratch| {
            let mut solutions = SeveralMut::default();
            for (k, own) in scratch.iter_mut().enumerate().filter(|&(k, _)| !b[k].is_empty()) {
                solutions[k] = sized(own, b[k].len())?;
                vector::gather(x[k], b[k], &self.numbering.unknowns, T::ONE);
            }
            self.inner.apply_several(x.each_ref().map(|x| &**x), solutions)?;
            given().for_each(|k| vector::gather(x[k], &scratch[k], &self.numbering.places, T::ONE));
            Ok(())
        })
    }

    fn description(&self) -> String {
        self.inner.description()
    }

    fn size(&self) -> Size {
        let size = self.inner.size();
        Size { bytes: size.bytes + 2 * size_of_val(&*self.numbering.places), ..size }
    }

    fn notes(&self) -> Vec<String> {
        let own = "the unknowns were in no useful order, so multigrid has renumbered them";
        self.inner.notes().into_iter().chain([own.into()]).collect()
    }

    fn updated(
        &self,
        a: &Square<'_, T>,
        symmetric: bool,
        may_keep: bool,
    ) -> Result<Option<Box<dyn Preconditioner<T>>>, Error> {
        let inner = self.inner.updated(&self.numbering.applied_to(a)?, symmetric, may_keep)?;
        let numbering = self.numbering.clone();
        Ok(inner.map(|inner| Box::new(Self { inner, numbering, scratch: Pool::default() }) as _))
    }

    fn multigrid(&self) -> Option<&Multigrid<T>> {
        self.inner.multigrid()
    }
}
