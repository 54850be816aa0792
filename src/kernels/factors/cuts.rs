//! Where to divide a sweep between threads.

use super::mirror;

/// Rows that depend on each other at less than this distance stay on one thread.
const LEAST_LEAD: usize = 512;

/// The most cuts that `find_cuts` makes in `n` rows.
pub(crate) fn most_cuts(n: usize) -> usize {
    if n < 16 * LEAST_LEAD { 0 } else { 2 * n / LEAST_LEAD }
}

/// Writes the positions at which a sweep is best cut, and returns how many: none if threads would
/// mostly wait. `columns(i)` lists what row `i` depends on; those of the other triangle are ignored.
pub(crate) fn find_cuts<'a, const BACKWARD: bool>(
    n: usize,
    columns: impl Fn(usize) -> &'a [u32],
    cuts: &mut [u32],
) -> usize {
    let shortest_reach_across = |cut: usize, position: usize| {
        let row = columns(mirror::<BACKWARD>(n, position));
        let before = row.iter().map(|&j| mirror::<BACKWARD>(n, j as usize)).filter(|&p| p < cut);
        before.max().map_or(usize::MAX, |nearest| position - nearest)
    };
    let (mut count, mut overlap) = (0, 0);
    let (mut last_cut, mut last_lead) = (0, LEAST_LEAD);
    let mut cut = LEAST_LEAD;
    while cut < n && count < cuts.len() {
        // A thread may begin at the cut when the one ahead is still `lead` rows short of it.
        let (mut lead, mut position) = (n / 16, cut);
        while lead >= LEAST_LEAD && position < n.min(cut + lead) {
            lead = lead.min(shortest_reach_across(cut, position));
            position += 1;
        }
        if lead < LEAST_LEAD {
            cut = position.max(cut + 1);
            continue;
        }
        // Within a plane of a grid, wait for the next plane rather than cut at a line.
        let len = cut - last_cut;
        if 2 * lead >= len || len > 4 * last_lead {
            cuts[count] = cut as u32;
            (count, overlap) = (count + 1, overlap + lead.min(len));
            (last_cut, last_lead) = (cut, lead);
        }
        cut += lead / 2;
    }
    if 2 * overlap >= n { count } else { 0 }
}
