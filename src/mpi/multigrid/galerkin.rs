//! The distributed product PᵀAP.
//!
//! With the rows of P for its ghosts, a rank forms all that its rows of A add to the product. What
//! falls in other ranks' coarse rows is then sent to them.

use std::sync::Arc;

use super::{Grid, Next};
use crate::amg::parts::{Formed, Transfer};
use crate::kernels::{Accumulator, Csr, Real, Square, memory, transpose};
use crate::mpi::collective::Outcome;
use crate::mpi::comm::Comm;
use crate::mpi::coupled::Border;
use crate::mpi::halo::Halo;
use crate::mpi::partition::{Columns, Partition};
use crate::mpi::share::{Share, entry, truncated, value_of};

/// The column in which a row's rounding noise travels with it.
const NOISE: u64 = u64::MAX;

/// `halo` is that of the `fine` matrix, and `partition` says who is to own the columns of `p`.
pub(super) fn galerkin<T: Real, S: Real>(
    comm: &Arc<Comm>,
    fine: &Grid<'_, T>,
    halo: &Halo,
    p: Share<S>,
    partition: Partition,
) -> Outcome<Next<T, S>> {
    let ghost_rows = p.ghost_rows(comm, halo, fine.columns.own.start)?;
    let p = p.renumbered(partition.ids(comm.rank), &ghost_rows)?;
    let r = transpose(&p.matrix)?;
    let Share { matrix: p, columns } = p.extended(&halo.ghosts, &ghost_rows)?;
    let partial = fine.formed.galerkin(&r, &p)?;
    let p = Share { matrix: truncated(p, fine.columns.own_count()), columns };
    let coarse = summed(comm, partial, &p.columns, partition)?;

    let r = truncated(r, p.columns.own_count());
    let border = Border::new(comm, p.matrix.view(), &p.columns, &coarse.partition)?;
    let block = Transfer::new(r)?;
    let restriction = border.transposed_around(block.restriction)?;
    let prolongation = border.around(block.prolongation, 1.0)?;
    let (kept, partition) = (prolongation.clone(), coarse.partition.try_clone()?);
    let step = Arc::new(move || {
        let Share { matrix, columns } = kept.to_share(&partition)?;
        Ok((Share { matrix: matrix.map(S::to_f64)?, columns }, partition.try_clone()?))
    });
    Ok((Transfer { prolongation, restriction }, coarse, step))
}

/// Adds up the ranks' `partial` products, whose rows and columns both have the given `ids`.
fn summed<T: Real>(
    comm: &Comm,
    partial: Formed<'_, T>,
    ids: &Columns,
    partition: Partition,
) -> Outcome<Grid<'static, T>> {
    let (a, own) = (partial.a(), ids.own_count());
    let of_row = |i: usize| {
        let entries = a.row(i).entries().map(move |(j, value)| entry(ids.id(i), ids.id(j), value));
        entries.chain([entry(ids.id(i), NOISE, partial.noise_in(i))])
    };
    let outgoing = memory::collect((own..a.rows()).flat_map(of_row))?;
    let (mut arrived, _) =
        comm.deliver(&outgoing, outgoing.iter().map(|e| partition.owner(e[0])))?;
    drop(outgoing);
    arrived.sort_unstable();
    let Formed::Coarse(a, mut noise) = partial else { unreachable!("it is a product") };
    noise.truncate(own);
    for entry in arrived.iter().filter(|entry| entry[1] == NOISE) {
        noise[ids.column(entry[0])] += value_of::<f64>(entry);
    }
    arrived.retain(|entry| entry[1] != NOISE);

    let outside = a.columns()[..a.offsets()[own]].iter().filter(|&&j| j as usize >= own);
    let used = outside.map(|&j| ids.id(j as usize)).chain(arrived.iter().map(|entry| entry[1]));
    let columns = Columns::new(ids.own.clone(), used)?;
    let new = memory::collect(ids.ids().map(|id| columns.column(id) as u32))?;
    let mut diagonal = memory::copied(&a.diagonal()[..own])?;
    let (offsets, mut indices, values) = truncated(a.into_csr()?, own).into_arrays();
    indices.iter_mut().filter(|j| **j as usize >= own).for_each(|j| *j = new[*j as usize]);
    let mut sum = Csr::new(columns.len(), offsets, indices, values);

    let added = memory::collect(arrived.chunk_by(|a, b| a[0] == b[0]))?;
    let rows = memory::collect(added.iter().map(|entries| ids.column(entries[0][0])))?;
    let (shape, new_row) = ((rows.len(), columns.len()), || Accumulator::<T>::new(columns.len()));
    let completed = Csr::from_rows_with(shape, arrived.len(), new_row, |row, k, out| {
        let added = added[k].iter().map(|entry| (columns.column(entry[1]), value_of(entry)));
        row.add_terms(sum.row(rows[k]).entries().chain(added))?;
        row.write_to(0, out).map(drop)
    })?;
    for (k, &i) in rows.iter().enumerate() {
        diagonal[i] = completed.row(k).entries().find(|&(j, _)| j == i).unwrap_or_default().1;
    }
    sum.replace_rows(&rows, &completed)?;
    let formed = Formed::Coarse(Square::with_diagonal(sum, diagonal), noise);
    Ok(Grid { formed, columns, partition })
}
