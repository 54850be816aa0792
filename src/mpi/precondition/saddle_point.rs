//! The blocks of a saddle point, shared between the ranks. Each kind of unknown gets ids of its own.

use std::sync::Arc;

use super::{Context, Own};
use crate::kernels::{Csr, Operator, Real, Square, memory};
use crate::mpi::collective::Outcome;
use crate::mpi::coupled::Border;
use crate::mpi::halo::{Halo, Neighbours};
use crate::mpi::partition::{Columns, Partition};
use crate::mpi::share::{Matrix, Share};
use crate::solver::plan::{Multigrid, Schur};
use crate::solver::precondition::saddle_point::{Blocks, Kind, SaddlePoint};
use crate::sparse::product;

struct Shared<'a, T> {
    context: &'a Context<'a, T>,
    /// For each `Kind`.
    kinds: [(Columns, Partition); 2],
    /// Those of the Schur complement, once it is formed.
    schur_columns: Option<Columns>,
}

pub(super) fn build<T: Real>(
    context: &Context<'_, T>,
    a: &Matrix<'_, T>,
    methods: (Schur, [Multigrid; 2]),
) -> Outcome<Own<T>> {
    let sign = context.facts.structure.constraints.expect("the plan has found constraints").sign;
    let neighbours = a.neighbours(context.comm)?;
    let diagonal = a.diagonal(&neighbours)?;
    let is_primal = |j: usize| sign * diagonal[j].to_f64() > 0.0;
    let kinds =
        [numbered(a, &neighbours, &is_primal)?, numbered(a, &neighbours, &|j| !is_primal(j))?];
    let (blocks, character) =
        (&mut Shared { context, kinds, schur_columns: None }, (sign, context.facts.symmetric));
    Ok(Box::new(SaddlePoint::of_blocks(
        (&a.a, &diagonal, &neighbours),
        character,
        methods,
        blocks,
    )?))
}

/// New ids for the columns that are `included`, in their old order.
fn numbered<T: Real>(
    a: &Matrix<'_, T>,
    neighbours: &Neighbours,
    included: &dyn Fn(usize) -> bool,
) -> Outcome<(Columns, Partition)> {
    let (n, comm) = (a.a.rows(), &neighbours.comm);
    let partition = Partition::new(comm, (0..n).filter(|&i| included(i)).count())?;
    let (own, mut ids) = (partition.ids(comm.rank), memory::zeroed::<f64>(a.a.cols())?);
    (0..n).filter(|&i| included(i)).zip(own.clone()).for_each(|(i, id)| ids[i] = id as f64);
    neighbours.ranks().fill_ghosts(n, &mut ids);
    let ghosts = memory::collect((n..ids.len()).filter(|&j| included(j)).map(|j| ids[j] as u64))?;
    Ok((Columns { own, ghosts }, partition))
}

impl<T: Real> Blocks<T> for Shared<'_, T> {
    fn operator(&mut self, matrix: Csr<T>, kind: Kind) -> Outcome<Arc<dyn Operator<T>>> {
        let (columns, partition) = &self.kinds[kind as usize];
        Ok(Border::operator(self.context.comm, matrix.view(), columns, partition)?)
    }

    fn schur_product(&mut self, left: &Csr<T>, g: &Csr<T>) -> Outcome<Csr<T>> {
        let (comm, [(primal, partition), (constraints, _)]) = (self.context.comm, &self.kinds);
        let halo = Halo::new(comm, partition, memory::copied(&primal.ghosts)?)?;
        let g = Share { matrix: g.try_clone()?, columns: constraints.try_clone()? };
        let ghost_rows = g.ghost_rows(comm, &halo, primal.own.start)?;
        let Share { matrix: g, columns } = g
            .renumbered(constraints.own.clone(), &ghost_rows)?
            .extended(&primal.ghosts, &ghost_rows)?;
        let right = Csr::from_rows((left.cols(), g.cols()), g.entry_count(), |i, out| {
            match i.checked_sub(g.rows()) {
                None => out.reserve(g.row(i).len()).map(|()| out.extend(g.row(i).entries())),
                Some(j) => {
                    out.reserve(1).map(|()| out.push(columns.column(constraints.id(j)), T::ONE))
                }
            }
        })?;
        self.schur_columns = Some(columns);
        Ok(product(left.view(), right.view())?)
    }

    fn multigrid(
        &mut self,
        a: Square<'static, T>,
        kind: Kind,
        method: Multigrid,
    ) -> Outcome<Own<T>> {
        let (columns, partition) = &self.kinds[kind as usize];
        let columns =
            self.schur_columns.as_ref().filter(|_| kind == Kind::Constraint).unwrap_or(columns);
        let a = Matrix { a, columns: columns.try_clone()?, partition: partition.try_clone()? };
        Ok(Box::new(self.context.plan(method).build(a, None)?.0))
    }
}
