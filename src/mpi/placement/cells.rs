//! Divides a graph whose numbering says nothing of its shape.
//!
//! Cells grow from scattered seeds until they meet. Their own graph is small, so one rank divides
//! that, and each row follows its cell.

use super::bisection;
use crate::kernels::{Real, memory};
use crate::mpi::collective::Outcome;
use crate::mpi::halo::Neighbours;
use crate::mpi::share::Matrix;
use crate::sparse::scramble;

/// More cells meet sooner and give smoother borders, but one rank has to hold their graph.
const CELLS: usize = 1 << 16;
const CELLS_FOR_A_RANK: [usize; 2] = [32, 1024];
const LEAST_ROWS: usize = 64;

/// Rows that are further than this from any seed stay where they are.
const MOST_STEPS: usize = 400;

/// In a mesh a cell meets about fifteen others.
const MOST_NEIGHBOURS: usize = 100;

const NO_CELL: f64 = f64::INFINITY;

pub(super) enum Verdict {
    /// For each row, if a cell has reached it.
    Ranks(Vec<Option<u32>>),
    Expander,
}

pub(super) fn divide<T: Real>(matrix: &Matrix<'_, T>, neighbours: &Neighbours) -> Outcome<Verdict> {
    let (comm, a, partition) = (&neighbours.comm, &matrix.a, &matrix.partition);
    let (n, holders, [least, most]) = (a.rows(), partition.holders().count(), CELLS_FOR_A_RANK);
    let count =
        ((CELLS / holders).clamp(least, most) * holders).min(partition.total() / LEAST_ROWS);
    let cells = grown(matrix, neighbours, count)?;

    let (mut weights, mut edges) = (memory::zeroed::<f64>(count)?, Vec::new());
    for i in (0..n).filter(|&i| cells[i] != NO_CELL) {
        weights[cells[i] as usize] += 1.0;
        for j in a.row(i).indices().filter(|&j| cells[j] != cells[i] && cells[j] != NO_CELL) {
            memory::push(&mut edges, [cells[i] as u32, cells[j] as u32])?;
        }
    }
    comm.add(&mut weights)?;
    let tidy = |mut edges: Vec<[u32; 2]>| {
        edges.sort_unstable();
        edges.dedup();
        edges
    };
    // Every rank may have seen every edge, so they lose their repeats before they go to one.
    let edges = tidy(edges);
    let edges = tidy(memory::collect(edges.iter().flat_map(|&[c, d]| [[c, d], [d, c]]))?);
    let edges = tidy(
        comm.deliver(&edges, edges.iter().map(|edge| edge[0] as usize * comm.size / count))?.0,
    );
    if comm.totals([edges.len()])?[0] > MOST_NEIGHBOURS * count {
        return Ok(Verdict::Expander);
    }
    let root = comm.fullest(n)?;
    let (edges, _) = comm.deliver_runs(&edges, [(root, edges.len())].into_iter())?;
    let mut ranks = match comm.rank == root {
        true => bisection::divide(&edges, &weights, partition)?,
        false => memory::zeroed(count)?,
    };
    comm.add(&mut ranks)?;
    let of_row = |&cell: &f64| (cell != NO_CELL).then(|| ranks[cell as usize] as u32);
    Ok(Verdict::Ranks(memory::collect(cells[..n].iter().map(of_row))?))
}

/// The cell of each column, from `count` seeds.
fn grown<T: Real>(
    matrix: &Matrix<'_, T>,
    neighbours: &Neighbours,
    count: usize,
) -> Outcome<Vec<f64>> {
    let (a, n) = (&matrix.a, matrix.a.rows());
    let stride = (matrix.partition.total() / count) as u64;
    let mut cells = neighbours.for_columns(n, |i| {
        let (cell, place) = (matrix.columns.id(i) / stride, matrix.columns.id(i) % stride);
        if cell < count as u64 && place == scramble(cell) % stride { cell as f64 } else { NO_CELL }
    })?;
    let mut waiting = memory::collect((0..n as u32).filter(|&i| cells[i as usize] == NO_CELL))?;
    let mut reached = memory::with_capacity(waiting.len())?;
    for _ in 0..MOST_STEPS {
        waiting.retain(|&i| {
            let cell = a.row(i as usize).indices().map(|j| cells[j]).fold(NO_CELL, f64::min);
            reached.extend((cell != NO_CELL).then_some((i, cell as u32)));
            cell == NO_CELL
        });
        if !neighbours.comm.any(!reached.is_empty())? {
            break;
        }
        reached.drain(..).for_each(|(i, cell)| cells[i as usize] = cell.into());
        neighbours.ranks().fill_ghosts(n, &mut cells);
    }
    Ok(cells)
}
