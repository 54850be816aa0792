//! Moves rows to other ranks, and vectors after them and back.

use std::sync::{Arc, Mutex};

use super::collective::{Outcome, Route, locked};
use super::comm::Comm;
use super::partition::{Columns, Partition};
use super::share::{Matrix, sort_row};
use crate::kernels::{Csr, Real, Square, memory};

pub(super) struct Relocation {
    comm: Arc<Comm>,
    route: Route,
    /// The old rows in the order that they are sent, and the new rows in the order that they arrive.
    sent: Vec<u32>,
    arrived: Vec<u32>,
    /// The caller's number for each new row. They ascend.
    pub numbers: Vec<u64>,
    pub partition: Partition,
    /// A value for each of `sent` and of `arrived`.
    buffers: Mutex<[Vec<f64>; 2]>,
}

impl Relocation {
    /// Each of this rank's `rows` has a `number`, and goes to its `destination`.
    pub fn new(
        comm: &Arc<Comm>,
        rows: usize,
        number: &dyn Fn(usize) -> u64,
        destination: &dyn Fn(usize) -> usize,
    ) -> Outcome<Self> {
        let mut sent = memory::collect(0..rows as u32)?;
        sent.sort_unstable_by_key(|&i| (destination(i as usize), i));
        let outgoing = memory::collect(sent.iter().map(|&i| number(i as usize)))?;
        let (mut numbers, route) =
            comm.deliver(&outgoing, sent.iter().map(|&i| destination(i as usize)))?;
        let mut order = memory::collect(0..numbers.len() as u32)?;
        order.sort_unstable_by_key(|&k| numbers[k as usize]);
        let mut arrived = memory::zeroed(order.len())?;
        (0..).zip(order).for_each(|(row, k)| arrived[k as usize] = row);
        numbers.sort_unstable();
        let buffers = Mutex::new([memory::zeroed(rows)?, memory::zeroed(numbers.len())?]);
        let partition = Partition::new(comm, numbers.len())?;
        Ok(Self { comm: comm.clone(), route, sent, arrived, numbers, partition, buffers })
    }

    pub fn rows(&self) -> usize {
        self.arrived.len()
    }

    pub fn bytes(&self) -> usize {
        12 * self.sent.len() + 20 * self.arrived.len()
    }

    /// Gives each `new` row the value of its `old` one. There is no roll call.
    pub fn forward(&self, old: impl Fn(usize) -> f64, mut new: impl FnMut(usize, f64)) {
        let [sent, arrived] = &mut *locked(&self.buffers);
        sent.iter_mut().zip(&self.sent).for_each(|(to, &i)| *to = old(i as usize));
        self.comm.trade((sent, &self.route.to), (arrived, &self.route.from), &mut || ());
        arrived.iter().zip(&self.arrived).for_each(|(&value, &i)| new(i as usize, value));
    }

    fn backward(&self, new: impl Fn(usize) -> f64, mut old: impl FnMut(usize, f64)) {
        let [sent, arrived] = &mut *locked(&self.buffers);
        arrived.iter_mut().zip(&self.arrived).for_each(|(to, &i)| *to = new(i as usize));
        self.comm.trade((arrived, &self.route.from), (sent, &self.route.to), &mut || ());
        sent.iter().zip(&self.sent).for_each(|(&value, &i)| old(i as usize, value));
    }

    /// Moves `count` vectors. There is no roll call.
    pub fn send<T: Real>(&self, count: usize, old: &[T], new: &mut [T]) {
        let (m, n) = (self.sent.len(), self.rows());
        for k in 0..count {
            self.forward(
                |i| old[k * m + i].to_f64(),
                |i, value| new[k * n + i] = T::from_f64(value),
            );
        }
    }

    pub fn send_back<T: Real>(&self, count: usize, new: &[T], old: &mut [T]) {
        let (m, n) = (self.sent.len(), self.rows());
        for k in 0..count {
            self.backward(
                |i| new[k * n + i].to_f64(),
                |i, value| old[k * m + i] = T::from_f64(value),
            );
        }
    }

    /// The same matrix in the new ids, with its rows sorted.
    pub fn matrix<T: Real>(&self, old: &Matrix<'_, T>) -> Outcome<Matrix<'static, T>> {
        let (a, own) = (&old.a, self.partition.ids(self.comm.rank));
        let neighbours = old.neighbours(&self.comm)?;
        let mut ids = memory::zeroed::<f64>(a.cols())?;
        let mut offsets = memory::zeroed::<usize>(self.rows() + 1)?;
        self.comm.check()?;
        self.backward(|i| (own.start + i as u64) as f64, |i, id| ids[i] = id);
        self.forward(|i| a.row(i).len() as f64, |i, len| offsets[i + 1] = len as usize);
        neighbours.ranks().fill_ghosts(a.rows(), &mut ids);
        (1..offsets.len()).for_each(|i| offsets[i] += offsets[i - 1]);

        let mut outgoing = memory::with_capacity(a.entry_count())?;
        let entries = self.sent.iter().flat_map(|&i| a.row(i as usize).entries());
        outgoing.extend(entries.map(|(j, value)| [ids[j] as u64, value.to_f64().to_bits()]));
        let runs = self.route.to.iter().map(|peer| {
            (peer.rank, self.sent[peer.span.clone()].iter().map(|&i| a.row(i as usize).len()).sum())
        });
        let (entries, _) = self.comm.deliver_runs(&outgoing, runs)?;
        drop(outgoing);

        let columns = Columns::new(own, entries.iter().map(|entry| entry[0]))?;
        let (mut indices, mut values) =
            (memory::zeroed(entries.len())?, memory::zeroed(entries.len())?);
        let (mut entries, mut room) = (entries.into_iter(), Vec::new());
        for span in self.arrived.iter().map(|&i| offsets[i as usize]..offsets[i as usize + 1]) {
            for (k, [id, bits]) in span.clone().zip(&mut entries) {
                (indices[k], values[k]) =
                    (columns.column(id) as u32, T::from_f64(f64::from_bits(bits)));
            }
            sort_row(&mut indices[span.clone()], &mut values[span], &mut room)?;
        }
        let a = Square::new(Csr::new(columns.len(), offsets, indices, values))?;
        Ok(Matrix { a, columns, partition: self.partition.try_clone()? })
    }
}
