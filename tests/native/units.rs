//! Systems with known solutions, in random units, signs and orders. None may get a false status.

use harrow::{Hints, Status};

use crate::system::{System, distance, dot, random};

const SIDE: usize = 12;
const CELLS: usize = SIDE * SIDE;
const FACES: usize = 2 * SIDE * (SIDE - 1);

/// A matrix, and its null vector if it has one.
fn family(seed: u64) -> (&'static str, System, Option<Vec<f64>>) {
    let (grid, poisson) = (System::neumann(&[SIDE, SIDE]), System::poisson(&[SIDE, SIDE]));
    let k: Vec<_> = random(CELLS, seed).iter().map(|power| 10.0_f64.powf(*power)).collect();
    let link = |(i, j, _): (usize, usize, f64)| [(i, i, k[i.min(j)]), (i, j, -k[i.min(j)])];
    let jumps = System::new(CELLS, grid.entries().filter(|e| e.0 != e.1).flat_map(link));
    let on_edge = |diagonal: f64, others: f64| {
        jumps.map(|(i, j, v)| {
            if i >= SIDE {
                v
            } else if i == j {
                diagonal
            } else {
                others * v
            }
        })
    };
    let viscous = System::poisson(&[SIDE - 1, SIDE]).beside(&System::poisson(&[SIDE, SIDE - 1]));
    match seed % 8 {
        0 => ("diffusion", System::new(CELLS, jumps.entries().chain(poisson.entries())), None),
        1 => (
            "advection",
            poisson.map(|(i, j, v)| if j < i { v * (0.5 + k[i] / 20.0) } else { v }),
            None,
        ),
        2 => ("identity rows", on_edge(1.0, 0.0), None),
        3 => ("penalty rows", on_edge(10.0_f64.powi(6 + (seed % 25) as i32), 1.0), None),
        4 => ("Darcy", System::mixed(SIDE, &System::identity(FACES), 1.0), None),
        5 => ("Stokes", System::mixed(SIDE, &viscous, 1.0), None),
        6 => ("Neumann", jumps, Some(vec![1.0; CELLS])),
        _ => {
            let pressure = [vec![0.0; FACES], vec![1.0; CELLS]].concat();
            ("enclosed Stokes", System::mixed(SIDE, &viscous, 0.0), Some(pressure))
        }
    }
}

/// Factors over twelve orders: none, one for each row, or one for each third of them.
fn scales(n: usize, style: u64, seed: u64) -> Vec<f64> {
    let powers = random(n, seed);
    let power = |i: usize| [0.0, powers[i], powers[3 * i / n]][style as usize % 3];
    (0..n).map(|i| 1e6_f64.powf(power(i))).collect()
}

fn shuffled(n: usize, seed: u64) -> Vec<usize> {
    let (keys, mut places) = (random(n, seed), (0..n).collect::<Vec<_>>());
    places.sort_by(|&i, &j| keys[i].total_cmp(&keys[j]));
    places
}

/// What is wrong with the solve of this seed, if anything.
fn fault(seed: u64) -> Option<String> {
    let (name, plain, null_vector) = family(seed);
    let (n, coins) = (plain.n, random(5, seed + 1000));
    let (row_style, column_style) = (seed / 8, seed / 24);
    let columns = scales(n, column_style, seed + 1);
    let is_symmetric = row_style % 3 == column_style % 3 && coins[0] > 0.0;
    let mut rows = if is_symmetric { columns.clone() } else { scales(n, row_style, seed + 2) };
    for (scale, coin) in rows.iter_mut().zip(random(n, seed + 3)) {
        *scale *= if coins[1] > 0.6 { coin.signum() } else { coins[1].signum() };
    }
    let column_of = if coins[2] > 0.0 { shuffled(n, seed + 4) } else { (0..n).collect() };
    let row_of = if coins[3] > 0.6 { shuffled(n, seed + 5) } else { column_of.clone() };
    let moved =
        |(i, j, v): (usize, usize, f64)| (row_of[i], column_of[j], rows[i] * v * columns[j]);
    let a = System::new(n, plain.entries().map(moved));
    let in_new_units = |plain: &[f64]| {
        let mut x = vec![0.0; n];
        (0..n).for_each(|j| x[column_of[j]] = plain[j] / columns[j]);
        x
    };

    let expected: Vec<_> = random(n, seed + 6).iter().map(|x| 1.0 + x / 2.0).collect();
    let b = a.times(&in_new_units(&expected));
    let given = null_vector.as_deref().filter(|_| coins[4] > 0.0).map_or(vec![], in_new_units);
    let solver = a.set_up_with("", Hints::default().null_space(&given)).unwrap();
    let (report, x) = a.run(&solver, &b);

    // The error in the first units, apart from any null vector, and then in the caller's.
    let mut found: Vec<_> = (0..n).map(|j| x[column_of[j]] * columns[j]).collect();
    if let Some(v) = &null_vector {
        let share = (dot(v, &found) - dot(v, &expected)) / dot(v, v);
        found.iter_mut().zip(v).for_each(|(x, v)| *x -= share * v);
    }
    let (error, as_given) =
        (distance(&found, &expected), distance(&in_new_units(&found), &in_new_units(&expected)));
    let complaint = if report.status != Status::Success {
        "no success"
    } else if report.method.null_vectors > usize::from(null_vector.is_some()) {
        "a false null vector"
    } else if error > 1e-4 {
        "a wrong x"
    } else if as_given > 1e-6 && 100.0 * report.estimated_error < as_given {
        "too low an estimate"
    } else if as_given < 1e-6 && report.estimated_error > 1e-3 {
        "a false alarm"
    } else {
        return None;
    };
    Some(format!("seed {seed}, {name}: {complaint}; errors {error:.0e}, {as_given:.0e}\n{report}"))
}

#[test]
fn units_signs_and_orders_decide_nothing() {
    let faults: Vec<_> = (0..216).filter_map(fault).collect();
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n\n"));
}
