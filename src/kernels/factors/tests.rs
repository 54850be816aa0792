use super::*;
use crate::testing::{Random, same_bits_everywhere};

/// The lower neighbours of each point of a grid.
fn grid(line: usize, plane: usize, n: usize) -> Vec<Vec<u32>> {
    let steps =
        |i: usize| [(plane, i >= plane), (line, i % plane >= line), (1, !i.is_multiple_of(line))];
    let row = |i| steps(i).into_iter().filter(|s| s.1).map(|s| (i - s.0) as u32).collect();
    (0..n).map(row).collect()
}

fn cuts_of(rows: &[Vec<u32>]) -> Vec<u32> {
    let mut cuts = vec![0; most_cuts(rows.len())];
    let count = find_cuts::<false>(rows.len(), |i| &rows[i], &mut cuts);
    cuts[..count].to_vec()
}

#[test]
fn a_grid_is_cut_at_its_planes_and_a_chain_not_at_all() {
    assert!(cuts_of(&grid(30, 900, 36_000)).into_iter().eq((1..40).map(|k| 900 * k)));
    assert_eq!(cuts_of(&grid(36_000, 36_000, 36_000)), []);
}

#[test]
fn any_cuts_give_the_serial_result() {
    let (n, mut random) = (36_000, Random::new(1));
    let b = random.vector::<f64>(n);
    let regular = grid(30, 900, n);
    let far = (0..n).map(|i| (0..i.min(3)).map(|_| random.below(i) as u32).collect()).collect();
    let arbitrary = (0..90).map(|k| (400 * k + random.below(400)) as u32).collect();
    let all_cuts = [cuts_of(&regular), arbitrary, vec![0, 9], vec![9, 5], vec![5, u32::MAX]];
    for rows in [regular, far] {
        let mut expected = b.clone();
        for i in 0..n {
            expected[i] = rows[i].iter().fold(b[i], |x, &j| x + 0.3 * expected[j as usize]);
        }
        for cuts in &all_cuts {
            let x = same_bits_everywhere(|| {
                let mut x = b.clone();
                assert!(sweep::<_, false>(cuts, &mut x, |i, b, solved| {
                    rows[i].iter().try_fold(b, |x, &j| Some(x + 0.3 * solved.get(j as usize)?))
                }));
                x
            });
            assert!(x == expected);
        }
    }
}

#[test]
fn unknowns_that_are_not_yet_solved_are_refused() {
    for j in [0, 7, 10, usize::MAX] {
        let read =
            |i, x, solved: &mut Solved<_, true>| if i == 7 { solved.get(j) } else { Some(x) };
        assert!(!sweep(&[], &mut [0.0_f64; 10], read));
    }
}

#[test]
fn runs_stop_at_what_another_thread_has_not_published() {
    let (n, rows) = (36_000, grid(30, 900, 36_000));
    let b = Random::new(2).vector::<f64>(n);
    let solve_row = |i: usize, b, solved: &mut Solved<f64, false>| {
        rows[i].iter().try_fold(b, |x, &j| Some(x + 0.3 * solved.get(j as usize)?))
    };
    let mut expected = b.clone();
    assert!(sweep(&[], &mut expected, solve_row));
    let x = same_bits_everywhere(|| {
        let mut x = b.clone();
        assert!(sweep_in_runs(&cuts_of(&rows), &mut x, &|solved| {
            solved.solve_run([900, 30], |i, b, [plane, line], previous| {
                (rows[i].len() == 3).then_some(b + 0.3 * plane + 0.3 * line + 0.3 * previous)
            });
            solved.solve_rows(1, solve_row)
        }));
        x
    });
    assert!(x == expected);
}
