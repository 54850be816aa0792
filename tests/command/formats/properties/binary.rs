//! PETSc's files, and NumPy's and SciPy's.

use super::{Dense, Dice, any_system, check, compressed, containers, entries, transposed};

/// Numbers of a type as NumPy names it.
fn encoded(kind: &str, values: &[f64]) -> Vec<u8> {
    let encode = |&x: &f64| {
        let mut bytes = match &kind[1..] {
            "f8" => x.to_le_bytes().to_vec(),
            "f4" => (x as f32).to_le_bytes().to_vec(),
            integer => (x as i64).to_le_bytes()[..integer[1..].parse().unwrap()].to_vec(),
        };
        if kind.starts_with('>') {
            bytes.reverse();
        }
        bytes
    };
    values.iter().flat_map(encode).collect()
}

/// `integer` is `>i4` or `>i8`.
pub fn petsc_matrix(integer: &str, a: &Dense) -> Vec<u8> {
    let ([offsets, columns, values], n) = (compressed(a, 0), a.len() as f64);
    let lengths = offsets.windows(2).map(|ends| ends[1] - ends[0]).collect();
    let integers = [vec![1_211_216.0, n, n, values.len() as f64], lengths, columns].concat();
    [encoded(integer, &integers), encoded(">f8", &values)].concat()
}

pub fn petsc_vector(integer: &str, b: &[f64]) -> Vec<u8> {
    [encoded(integer, &[1_211_214.0, b.len() as f64]), encoded(">f8", b)].concat()
}

pub fn petsc(bytes: &[u8]) -> bool {
    let dice = &mut Dice::new(bytes);
    let ((a, b), integer) = (any_system(dice), dice.pick(&[">i4", ">i8"]));
    let n = a.len() as f64;
    let mut objects = vec![match dice.one_in(4) {
        true => {
            [encoded(integer, &[1_211_216.0, n, n, -1.0]), encoded(">f8", &a.concat())].concat()
        }
        false => petsc_matrix(integer, &a),
    }];
    let b = dice.one_in(2).then_some(&b[..]);
    if let Some(b) = b {
        objects.insert(dice.below(2), petsc_vector(integer, b));
    }
    check(dice, objects.concat(), Some((&a, b)))
}

pub fn npy_header(kind: &str, shape: &[usize], is_fortran: bool) -> Vec<u8> {
    let shape: String = shape.iter().map(|size| format!("{size}, ")).collect();
    let order = if is_fortran { "True" } else { "False" };
    let header = format!("{{'descr': '{kind}', 'fortran_order': {order}, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\0", &(header.len() as u16).to_le_bytes()[..], header.as_bytes()].concat()
}

fn array(kind: &str, shape: &[usize], values: &[f64]) -> Vec<u8> {
    [npy_header(kind, shape, false), encoded(kind, values)].concat()
}

fn any_table(dice: &mut Dice, a: &Dense) -> Vec<u8> {
    let (kind, is_fortran) = (dice.pick(&["<f8", ">f8", "<f4", ">f4"]), dice.one_in(2));
    let values = if is_fortran { transposed(a).concat() } else { a.concat() };
    [npy_header(kind, &[a.len(), a[0].len()], is_fortran), encoded(kind, &values)].concat()
}

pub fn npy(bytes: &[u8]) -> bool {
    let dice = &mut Dice::new(bytes);
    let (a, _) = any_system(dice);
    let file = any_table(dice, &a);
    check(dice, file, Some((&a, None)))
}

fn scipy_arrays(dice: &mut Dice, a: &Dense) -> Vec<(&'static str, Vec<u8>)> {
    let (n, integer) = (a.len(), dice.pick(&["<i4", "<i8", ">i2", "|i1"]));
    let list = |values: &[f64]| array(integer, &[values.len()], values);
    let data = |values: &[f64]| array("<f8", &[values.len()], values);
    let layout = dice.pick(&["csr", "csc", "coo", "dia", "bsr"]);
    let mut arrays = match layout {
        "coo" => {
            let [_, columns, values] = compressed(a, 0);
            let rows: Vec<_> = entries(a).iter().map(|entry| entry.0 as f64).collect();
            match dice.one_in(2) {
                true => vec![
                    ("coords.npy", any_table(dice, &vec![rows, columns])),
                    ("data.npy", data(&values)),
                ],
                false => vec![
                    ("row.npy", list(&rows)),
                    ("col.npy", list(&columns)),
                    ("data.npy", data(&values)),
                ],
            }
        }
        "dia" => {
            let offsets: Vec<_> = (1..2 * n).map(|k| k as f64 - n as f64).collect();
            let entry =
                |k: usize, j: usize| a.get((j + n).wrapping_sub(k)).map_or(9.0, |row| row[j]);
            let diagonals = (1..2 * n).map(|k| (0..n).map(|j| entry(k, j)).collect()).collect();
            vec![("offsets.npy", list(&offsets)), ("data.npy", any_table(dice, &diagonals))]
        }
        // Each column is a block.
        "bsr" => vec![
            ("indptr.npy", list(&[0.0, n as f64])),
            ("indices.npy", list(&(0..n).map(|j| j as f64).collect::<Vec<_>>())),
            ("data.npy", array("<f8", &[n, n, 1], &transposed(a).concat())),
        ],
        _ => {
            let [offsets, indices, values] =
                compressed(&if layout == "csr" { a.clone() } else { transposed(a) }, 0);
            vec![
                ("indptr.npy", list(&offsets)),
                ("indices.npy", list(&indices)),
                ("data.npy", data(&values)),
            ]
        }
    };
    arrays.push(("format.npy", [npy_header("|S3", &[], false), layout.into()].concat()));
    arrays.push(("shape.npy", list(&[n as f64; 2])));
    arrays
}

pub fn npz(bytes: &[u8]) -> bool {
    let dice = &mut Dice::new(bytes);
    let (a, _) = any_system(dice);
    let intact = match dice.one_in(8) {
        true => vec![("arr_0.npy", any_table(dice, &a))],
        false => scipy_arrays(dice, &a),
    };
    // Damage to the archive seldom gets past its checksums.
    let (mut arrays, at) = (intact.clone(), dice.below(intact.len()));
    match dice.below(3) {
        0 => arrays[at].1 = dice.damaged(arrays[at].1.clone()),
        1 => {
            let place = arrays[at].1.len() - 1 - dice.below(16);
            arrays[at].1[place] = dice.below(256) as u8;
        }
        _ => {}
    }
    let file = containers::zip(&arrays, dice.one_in(16));
    check(dice, file, (arrays == intact).then_some((&a, None)))
}
