//! Ruge and Stüben's second pass: every strong pair of F points gets a common C point.

use super::graph::Graph;
use super::splitting::Point;
use crate::kernels::{Csr, OutOfMemory, memory};

/// Undecided points count as F points.
pub(super) fn second_pass(graph: &Graph<'_>, points: &mut [Point]) -> Result<(), OutOfMemory> {
    let (strong, loops, n) = (graph.view(), graph.loops(), points.len());
    // C points are only ever added, so a pair that shares one now always will. Finding the other
    // pairs is most of the work, and can be done in parallel.
    let sources = Csr::from_rows((n, n), strong.entry_count(), |i, out| {
        if points[i] != Point::Coarse {
            out.reserve(strong.row(i).len())?;
            out.extend_if(strong.row(i).indices().map(|k| (points[k] == Point::Coarse, k, ())));
        }
        Ok(())
    })?;
    let new_marks = || memory::zeroed::<bool>(n);
    let work = 2 * strong.entry_count();
    let doubtful = Csr::from_rows_with((n, n), work, new_marks, |marks, i, out| {
        if points[i] != Point::Coarse && sources.row(i).len() + loops < strong.row(i).len() {
            out.reserve(strong.row(i).len())?;
            sources.row(i).indices().for_each(|k| marks[k] = true);
            out.extend_if(
                strong.row(i).indices().map(|j| ((points[j] != Point::Coarse) & (j != i), j, ())),
            );
            out.retain(|j, ()| !sources.row(j).indices().fold(false, |any, k| any | marks[k]));
            sources.row(i).indices().for_each(|k| marks[k] = false);
        }
        Ok(())
    })?;
    drop(sources);

    // `source_of[k] == i + 1` while k is a C point, actual or tentative, that i interpolates from.
    let mut source_of = memory::zeroed::<u32>(n)?;
    for i in (0..n).filter(|&i| doubtful.row(i).len() > 0) {
        if points[i] == Point::Coarse {
            continue;
        }
        let mark = i as u32 + 1;
        for k in strong.row(i).indices() {
            source_of[k] = if points[k] == Point::Coarse { mark } else { 0 };
        }
        // One neighbour without a common C point becomes one. With two, the point itself does.
        let mut promoted = None;
        for j in doubtful.row(i).indices().filter(|&j| points[j] != Point::Coarse) {
            if !strong.row(j).indices().any(|k| source_of[k] == mark) {
                if promoted.is_some() {
                    promoted = Some(i);
                    break;
                }
                promoted = Some(j);
                source_of[j] = mark;
            }
        }
        if let Some(point) = promoted {
            points[point] = Point::Coarse;
        }
    }
    Ok(())
}
