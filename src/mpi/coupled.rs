//! The product with a distributed matrix. The rank's own block is multiplied while the halo is on
//! its way, and the rows on the border are corrected when it has arrived.

use std::sync::{Arc, Mutex, PoisonError};

use super::comm::Comm;
use super::halo::Halo;
use super::partition::{Columns, Partition};
use super::share::Matrix;
use crate::kernels::{Action, Csr, Operator, OutOfMemory, Real, Sliced, Square, memory, transpose};

pub(super) struct Links {
    pub comm: Arc<Comm>,
    pub halo: Halo,
    /// The rows that have entries in other ranks' columns, ascending.
    pub rows: Vec<u32>,
}

/// Those entries, with a row for each of `links.rows` and a column for each ghost.
pub(super) struct Border<W> {
    pub links: Arc<Links>,
    pub matrix: Csr<W>,
}

impl<W: Real> Border<W> {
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
    /// A value for each shared unknown, each ghost and each row on the border.
    buffers: Mutex<[Vec<T>; 3]>,
}

impl<T: Real> Coupled<T> {
    fn new(
        block: Arc<dyn Operator<T>>,
        border: Sliced<T>,
        links: &Arc<Links>,
        transposed: bool,
    ) -> Result<Arc<Self>, OutOfMemory> {
        let Links { halo, rows, .. } = &**links;
        let [shared, ghosts, edge] =
            [halo.shared.len(), halo.ghosts.len(), rows.len()].map(memory::zeroed);
        let buffers = Mutex::new([shared?, ghosts?, edge?]);
        Ok(Arc::new(Self { block, border, links: links.clone(), transposed, buffers }))
    }

    /// The square matrix that it was made from.
    pub fn to_matrix(&self, partition: &Partition) -> Result<Matrix<T>, OutOfMemory> {
        let Links { comm, halo, .. } = &*self.links;
        let columns =
            Columns { own: partition.ids(comm.rank), ghosts: memory::copied(&halo.ghosts)? };
        Ok(Matrix { a: Square::new(self.to_csr()?)?, columns, partition: partition.try_clone()? })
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
        let buffers = (halo.shared.len() + halo.ghosts.len() + rows.len()) * size_of::<T>();
        // P and R share their links, and so do A and its rounded copy.
        let links = (halo.bytes() + size_of_val(&**rows)) / Arc::strong_count(&self.links);
        self.block.bytes() + self.border.bytes() + links + buffers
    }

    fn apply(&self, x: &[T], y: &mut [T], action: Action<'_, T>) {
        let Links { comm, halo, rows } = &*self.links;
        let [shared, ghosts, edge] =
            &mut *self.buffers.lock().unwrap_or_else(PoisonError::into_inner);
        let pick = |to: &mut [T], places: &[u32]| {
            to.iter_mut().zip(places).for_each(|(to, &i)| *to = x[i as usize]);
        };
        let own_work = &mut || self.block.apply(x, y, action);
        if self.transposed {
            pick(edge, rows);
            self.border.multiply(edge, ghosts);
            comm.trade((ghosts, &halo.owners), (shared, &halo.users), own_work);
            correct(y, &halo.shared, shared, action);
        } else {
            pick(shared, &halo.shared);
            comm.trade((shared, &halo.users), (ghosts, &halo.owners), own_work);
            self.border.multiply(ghosts, edge);
            correct(y, rows, edge, action);
        }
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
fn correct<T: Real>(y: &mut [T], rows: &[u32], terms: &[T], action: Action<'_, T>) {
    for (&i, &term) in rows.iter().zip(terms) {
        y[i as usize] += match action {
            Action::Store | Action::Add => term,
            Action::Residual { .. } => -term,
            Action::Relax { scaling, weight, .. } => -(weight * scaling[i as usize] * term),
        };
    }
}
