//! `harrow solve --mpi`. Rank 0 reads the task, deals its rows out, and delivers the results.

use std::iter::repeat;
use std::ops::Range;

use harrow::mpi::{Rows, Solver};
use harrow::{Hints, Options};
use mpi::collective::SystemOperation;
use mpi::topology::SimpleCommunicator;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Equivalence, Root, Source};

use crate::failure::{Failure, Kind};
use crate::input::gathered;
use crate::task::{Solution, Task};

/// Well within the `int` that counts a message's elements.
const LONGEST_MESSAGE: usize = 1 << 26;

/// Only rank 0 calls `gather` and `deliver`, and only it can fail, so that there is one message.
pub fn run(
    gather: impl FnOnce() -> Result<Task, Failure>,
    deliver: impl FnOnce(&Task, &Solution) -> Result<(), Failure>,
) -> Result<(), Failure> {
    let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Funneled)
        .ok_or_else(|| Kind::Other.because("MPI did not start"))?;
    let world = universe.world();
    if world.rank() > 0 {
        let _ = solve(&world, None);
        return Ok(());
    }
    let task = gather();
    let solution = solve(&world, task.as_ref().ok());
    deliver(&task?, &solution?)
}

/// What every rank has to know of the task.
struct Outline {
    order: usize,
    /// The unknowns of a node, which stay on one rank.
    node: usize,
    right_hand_sides: usize,
    modes: usize,
    /// That of the points, or zero, and how many coordinates there are for each unknown.
    dimension: usize,
    coordinates: usize,
    ranks: usize,
    options: Options,
}

impl Outline {
    fn share(world: &SimpleCommunicator, task: Option<&Task>) -> Result<Self, Failure> {
        // Never empty: Open MPI takes the address of no bytes for MPI_IN_PLACE.
        let mut words = task.map_or(vec![], |task| format!("{} ", task.options).into_bytes());
        let mut sizes = task.map_or([0; 6], |Task { system, rhs, .. }| {
            let (dimension, points) =
                system.coordinates.as_ref().map_or((0, 0), |(d, all)| (*d, all.len()));
            [
                system.order(),
                rhs.len(),
                system.near_null_space.len(),
                dimension,
                points,
                words.len(),
            ]
        });
        world.process_at_rank(0).broadcast_into(&mut sizes[..]);
        let [order, rhs, modes, dimension, points, len] = sizes;
        if order == 0 {
            return Err(Kind::BadInput.because("the matrix has no rows"));
        }
        let is_by_node = dimension > 0 && points == order && order.is_multiple_of(dimension);
        if !is_by_node && points != dimension * order {
            return Err(Kind::BadInput.because(format!(
                "there are {points} coordinates, but {order} unknowns in {dimension} dimensions need a \
                 point for each node or for each unknown"
            )));
        }
        words.resize(len, 0);
        world.process_at_rank(0).broadcast_into(&mut words[..]);
        let words = String::from_utf8_lossy(&words);
        let node = words.split(' ').find_map(|word| word.strip_prefix("block_size=")?.parse().ok());
        let (right_hand_sides, modes, ranks) = (rhs / order, modes / order, world.size() as usize);
        Ok(Self {
            order,
            node: if is_by_node { dimension } else { node.unwrap_or(1) },
            dimension,
            coordinates: points / order,
            right_hand_sides,
            modes,
            ranks,
            options: words.parse()?,
        })
    }

    fn rows(&self, rank: usize) -> Range<usize> {
        let nodes = self.order.div_ceil(self.node);
        let start = |rank: usize| self.order.min(nodes * rank / self.ranks * self.node);
        start(rank)..start(rank + 1)
    }

    /// Where a rank's rows are in vector `k` of several.
    fn part(&self, rank: usize, k: usize) -> Range<usize> {
        let rows = self.rows(rank);
        k * self.order + rows.start..k * self.order + rows.end
    }
}

/// `len` zeros on each rank, or a failure on all.
fn room<V: Clone + Default>(world: &SimpleCommunicator, len: usize) -> Result<Vec<V>, Failure> {
    let (vector, mut failures) = (gathered(len, repeat(V::default())), 0);
    world.all_reduce_into(&i32::from(vector.is_err()), &mut failures, SystemOperation::sum());
    if failures == 0 { vector } else { Err(Kind::Other.because("out of memory")) }
}

/// Copies `from`, which is read on the first of the `ranks`, to `to` on the second.
fn pass<V: Equivalence + Copy>(
    world: &SimpleCommunicator,
    ranks: [usize; 2],
    from: &[V],
    to: &mut [V],
) {
    let [source, destination] = ranks.map(|rank| world.process_at_rank(rank as i32));
    match ranks.map(|rank| rank as i32 == world.rank()) {
        [true, true] => to.copy_from_slice(from),
        [true, false] => from.chunks(LONGEST_MESSAGE).for_each(|piece| destination.send(piece)),
        [false, true] => to.chunks_mut(LONGEST_MESSAGE).for_each(|piece| {
            source.receive_into(piece);
        }),
        [false, false] => {}
    }
}

/// This rank's `count` parts of `len` elements. Rank 0 has the `whole`, and knows each (rank, part).
fn deal<V: Equivalence + Copy + Default>(
    world: &SimpleCommunicator,
    whole: Option<&[V]>,
    (count, len): (usize, usize),
    part: impl Fn(usize, usize) -> Range<usize>,
) -> Result<Vec<V>, Failure> {
    let mut own = room(world, count * len)?;
    for (rank, k) in (0..world.size() as usize).flat_map(|rank| (0..count).map(move |k| (rank, k)))
    {
        let from = whole.map_or(&[][..], |whole| &whole[part(rank, k)]);
        pass(world, [0, rank], from, &mut own[k * len..][..len]);
    }
    Ok(own)
}

fn set_up(
    world: &SimpleCommunicator,
    outline: &Outline,
    task: Option<&Task>,
) -> Result<Solver<f64>, Failure> {
    let count = outline.rows(world.rank() as usize).len();
    let arrays = task.map(|task| task.system.arrays());
    let ends = |rank, _| outline.rows(rank).start..outline.rows(rank).end + 1;
    let offsets = deal(world, arrays.map(|arrays| arrays.0), (1, count + 1), ends)?;
    let (all, entries) = (arrays.map_or(&[][..], |arrays| arrays.0), offsets[count] - offsets[0]);
    let span = |rank, _| all[outline.rows(rank).start] - 1..all[outline.rows(rank).end] - 1;
    let narrow = deal(world, arrays.map(|arrays| arrays.1), (1, entries), span)?;
    let values = deal(world, arrays.map(|arrays| arrays.2), (1, entries), span)?;
    let modes = task.map(|task| &task.system.near_null_space[..]);
    let modes = deal(world, modes, (outline.modes, count), |rank, k| outline.part(rank, k))?;

    let points = task.map(|task| task.system.coordinates.as_ref().map_or(&[][..], |all| &all.1));
    let each = outline.coordinates;
    let span = |rank, _| each * outline.rows(rank).start..each * outline.rows(rank).end;
    let points = deal(world, points, (each.min(1), each * count), span)?;

    let (mut outer, mut columns) = (room(world, count + 1)?, room(world, entries)?);
    outer.iter_mut().zip(&offsets).for_each(|(to, offset)| *to = (offset - offsets[0] + 1) as i64);
    columns.iter_mut().zip(narrow).for_each(|(to, column)| *to = i64::from(column));
    let (order, outer, columns, values) = (outline.order, &outer, &columns, &values);
    let rows = Rows { order, block: 0, count, base: 1, coordinates: false, outer, columns, values };
    let hints = Hints::default().near_null_space(&modes);
    let hints =
        if points.is_empty() { hints } else { hints.coordinates(outline.dimension, &points) };
    Ok(Solver::new(world, &rows, &outline.options, &hints)?)
}

/// Rank 0 has the `task`, unless it could not be read, and gets the whole x.
fn solve(world: &SimpleCommunicator, task: Option<&Task>) -> Result<Solution, Failure> {
    let outline = Outline::share(world, task)?;
    let solver = set_up(world, &outline, task)?;
    let (count, len) = (outline.right_hand_sides, outline.rows(world.rank() as usize).len());
    let b =
        deal(world, task.map(|task| &task.rhs[..]), (count, len), |rank, k| outline.part(rank, k))?;
    let mut own = room(world, b.len())?;
    let outcome = solver.solve(count, &b, &mut own);
    let report = outcome.or_else(|error| error.report().cloned().ok_or(error))?;
    let mut x = room(world, task.map_or(0, |task| task.rhs.len()))?;
    for (rank, k) in (0..outline.ranks).flat_map(|rank| (0..count).map(move |k| (rank, k))) {
        let to = x.get_mut(outline.part(rank, k)).unwrap_or_default();
        pass(world, [rank, 0], &own[k * len..][..len], to);
    }
    Ok(Solution { x, report })
}
