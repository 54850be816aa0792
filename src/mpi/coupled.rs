//! The product with a distributed matrix. The rank's own block is multiplied while the halo is on
//! its way, and the rows on the border are corrected when it has arrived.

use std::sync::Arc;

use super::collective::Outcome;
use super::comm::Comm;
use super::halo::Halo;
use super::partition::{Columns, Partition};
use super::share::{Matrix, Share};
use crate::kernels::{
    Action, Csr, Operator, OutOfMemory, Real, SEVERAL, Sliced, Square, View, memory, transpose,
};

pub(super) struct Links {
    pub comm: Arc<Comm>,
    pub halo: Halo,
    /// The rows that have entries in other ranks' columns, ascending.
    pub rows: Vec<u32>,
}

impl Links {
    /// A product needs a value for each shared unknown, each ghost and each row on the border.
    fn buffer_lens(&self) -> [usize; 3] {
        [self.halo.shared.len(), self.halo.ghosts.len(), self.rows.len()]
    }
}

/// Those entries, with a row for each of `links.rows` and a column for each ghost.
pub(super) struct Border<W> {
    pub links: Arc<Links>,
    pub matrix: Csr<W>,
}

impl<W: Real> Border<W> {
    /// The entries of `a` that are not in this rank's own `columns`, which `partition` divides.
    pub fn new(
        comm: &Arc<Comm>,
        a: View<'_, W>,
        columns: &Columns,
        partition: &Partition,
    ) -> Outcome<Self> {
        let (mut rows, mut ends, mut ids, mut values) = (vec![], vec![0], vec![], vec![]);
        let own = columns.own_count();
        for i in a.rows_reaching(own) {
            for (j, value) in a.row(i).entries().filter(|&(j, _)| j >= own) {
                memory::push(&mut ids, columns.id(j))?;
                memory::push(&mut values, value)?;
            }
            memory::push(&mut rows, i as u32)?;
            memory::push(&mut ends, ids.len())?;
        }
        let used = Columns::new(0..0, ids.iter().copied())?;
        let indices = memory::collect(ids.iter().map(|&id| used.column(id) as u32))?;
        let matrix = Csr::new(used.len(), ends, indices, values);
        let halo = Halo::new(comm, partition, used.ghosts)?;
        Ok(Self { links: Arc::new(Links { comm: comm.clone(), halo, rows }), matrix })
    }

    /// The operator of a rank's rows `a`, whose `columns` are divided by `partition`.
    pub fn operator(
        comm: &Arc<Comm>,
        a: View<'_, W>,
        columns: &Columns,
        partition: &Partition,
    ) -> Outcome<Arc<Coupled<W>>> {
        let border = Self::new(comm, a, columns, partition)?;
        Ok(border.around(Arc::new(Sliced::left_of(a, columns.own_count(), 1.0)?), 1.0)?)
    }

    /// The whole operator, of which `block` is the rest. Both are `scale` times the matrix.
    pub fn around<T: Real>(
        &self,
        block: Arc<dyn Operator<T>>,
        scale: f64,
    ) -> Result<Arc<Coupled<T>>, OutOfMemory> {
        Coupled::new(block, Sliced::new(self.matrix.view(), scale)?, &self.links, false)
    }

    /// The transpose of the whole, given that of the rest.
    pub fn transposed_around(
        &self,
        block: Arc<dyn Operator<W>>,
    ) -> Result<Arc<Coupled<W>>, OutOfMemory> {
        let border = Sliced::new(transpose(&self.matrix)?.view(), 1.0)?;
        Coupled::new(block, border, &self.links, true)
    }
}

pub(super) struct Coupled<T> {
    block: Arc<dyn Operator<T>>,
    border: Sliced<T>,
    links: Arc<Links>,
    /// The halo then flows backwards, as sums for the owners of the ghosts.
    transposed: bool,
}

impl<T: Real> Coupled<T> {
    fn new(
        block: Arc<dyn Operator<T>>,
        border: Sliced<T>,
        links: &Arc<Links>,
        transposed: bool,
    ) -> Result<Arc<Self>, OutOfMemory> {
        links.comm.buffers.reserve::<T>(links.buffer_lens().iter().sum())?;
        Ok(Arc::new(Self { block, border, links: links.clone(), transposed }))
    }

    /// For `WIDTH` interleaved vectors, which share each message.
    fn product<const WIDTH: usize>(
        &self,
        (x, y): (&[T], &mut [T]),
        action: Action<'_, T>,
        [shared, ghosts, edge]: [&mut [T]; 3],
    ) {
        let Links { comm, halo, rows } = &*self.links;
        let pick = |to: &mut [T], places: &[u32]| {
            let (to, x) = (to.as_chunks_mut::<WIDTH>().0, x.as_chunks().0);
            to.iter_mut().zip(places).for_each(|(to, &i)| *to = x[i as usize]);
        };
        let apply = |a: &dyn Operator<T>, x: &[T], y: &mut [T], action| match WIDTH {
            1 => a.apply(x, y, action),
            _ if y.is_empty() => {}
            _ => a.apply_interleaved(x, y, action),
        };
        let trade = |(from, users): (&[T], _), (to, owners): (&mut [T], _), y: &mut [T]| {
            let own_work = &mut || apply(&*self.block, x, y, action);
            comm.trade(
                (from.as_chunks::<WIDTH>().0, users),
                (to.as_chunks_mut().0, owners),
                own_work,
            );
        };
        if self.transposed {
            pick(edge, rows);
            apply(&self.border, edge, ghosts, Action::Store);
            trade((ghosts, &halo.owners[..]), (shared, &halo.users[..]), y);
            correct::<T, WIDTH>(y, &halo.shared, shared, action);
        } else {
            pick(shared, &halo.shared);
            trade((shared, &halo.users[..]), (ghosts, &halo.owners[..]), y);
            apply(&self.border, ghosts, edge, Action::Store);
            correct::<T, WIDTH>(y, rows, edge, action);
        }
    }

    /// The rows that it was made from. `partition` is that of the columns.
    pub fn to_share(&self, partition: &Partition) -> Result<Share<T>, OutOfMemory> {
        let Links { comm, halo, .. } = &*self.links;
        let columns =
            Columns { own: partition.ids(comm.rank), ghosts: memory::copied(&halo.ghosts)? };
        Ok(Share { matrix: self.to_csr()?, columns })
    }

    /// The same for a square matrix.
    pub fn to_matrix(&self, partition: &Partition) -> Result<Matrix<'static, T>, OutOfMemory> {
        let Share { matrix, columns } = self.to_share(partition)?;
        Ok(Matrix { a: Square::new(matrix)?, columns, partition: partition.try_clone()? })
    }
}

impl<T: Real> Operator<T> for Coupled<T> {
    fn rows(&self) -> usize {
        self.block.rows()
    }

    fn entry_count(&self) -> usize {
        self.block.entry_count() + self.border.entry_count()
    }

    fn bytes(&self) -> usize {
        let Links { halo, rows, .. } = &*self.links;
        // P and R share their links, and so do A and its rounded copy.
        let links = (halo.bytes() + size_of_val(&**rows)) / Arc::strong_count(&self.links);
        self.block.bytes() + self.border.bytes() + links
    }

    fn apply(&self, x: &[T], y: &mut [T], action: Action<'_, T>) {
        let (buffers, lens) = (&self.links.comm.buffers, self.links.buffer_lens());
        buffers.with(lens, |buffers| self.product::<1>((x, y), action, buffers));
    }

    fn apply_to_all(&self, x: &[T], y: &mut [T], action: Action<'_, T>) {
        let (buffers, lens) = (&self.links.comm.buffers, self.links.buffer_lens());
        if !buffers.is_interleaved() {
            return self.apply(x, y, action);
        }
        let lens = lens.map(|len| SEVERAL * len);
        buffers.with(lens, |buffers| self.product::<SEVERAL>((x, y), action, buffers));
    }

    /// This rank's rows, with the ghosts' columns after its own.
    fn to_csr(&self) -> Result<Csr<T>, OutOfMemory> {
        assert!(!self.transposed, "other ranks hold parts of the rows");
        let (block, border) = (self.block.to_csr()?, self.border.to_csr()?);
        let shape = (block.rows(), block.cols() + border.cols());
        Csr::from_rows(shape, self.entry_count(), |i, out| {
            out.reserve(block.row(i).len())?;
            out.extend(block.row(i).entries());
            if let Ok(k) = self.links.rows.binary_search(&(i as u32)) {
                out.reserve(border.row(k).len())?;
                out.extend(border.row(k).entries().map(|(j, value)| (block.cols() + j, value)));
            }
            Ok(())
        })
    }
}

/// Every action is linear in the product, so `terms` that it lacked in some `rows` can follow it.
fn correct<T: Real, const WIDTH: usize>(
    y: &mut [T],
    rows: &[u32],
    terms: &[T],
    action: Action<'_, T>,
) {
    for (i, terms) in rows.iter().map(|&i| i as usize).zip(terms.as_chunks::<WIDTH>().0) {
        for (y, &term) in y[WIDTH * i..].iter_mut().zip(terms) {
            *y += match action {
                Action::Store | Action::Add => term,
                Action::Residual { .. } => -term,
                Action::Relax { scaling, weight, .. } => -(weight * scaling[i] * term),
            };
        }
    }
}
