use super::*;
use crate::testing::{Random, dense, sparse, square, transposed};

const LENIENT: Policy = Policy { drop_out_of_range: true, sum_duplicates: true, mirror: false };

fn one_based<'a>(
    layout: Layout,
    (outer, inner, values): (&'a [i32], &'a [i32], &'a [f64]),
    policy: Policy,
) -> Result<Assembled<'a, f64>, AssemblyError> {
    let (outer, inner) = (Indices::I32(outer), Indices::I32(inner));
    assemble(&Arrays { order: 2, base: 1, layout, outer, inner, values }, policy)
}

#[test]
fn every_layout_gives_the_same_matrix() {
    let mut random = Random::new(1);
    let a = random.dense(300, 300, 0.6);
    let expected = square::<f64>(&a);
    for (layout, source) in [(Layout::Csr, a.clone()), (Layout::Csc, transposed(&a))] {
        // Each entry comes as two halves, in falling order, with stored zeros and a stray.
        let (mut offsets, mut rows, mut inner, mut values) = (vec![1], vec![], vec![], vec![]);
        for (i, row) in source.iter().enumerate() {
            for j in (0..=300).rev().chain(0..300) {
                rows.push(i as i64 + 1);
                inner.push(j as i64 + 1);
                values.push(row.get(j).map_or(f64::NAN, |value| value / 2.0));
            }
            offsets.push(values.len() + 1);
        }
        let (outer, inner) = (Indices::Usize(&offsets), Indices::I64(&inner));
        let compressed = Arrays { order: 300, base: 1, layout, outer, inner, values: &values };
        let rows = Indices::I64(&rows);
        let (outer, inner) = if layout == Layout::Csr { (rows, inner) } else { (inner, rows) };
        let coordinates = Arrays { layout: Layout::Coordinate, outer, inner, ..compressed };
        for arrays in [compressed, coordinates] {
            let assembled = assemble(&arrays, LENIENT).unwrap();
            assert!(assembled.matrix == expected);
            assert_eq!((assembled.dropped, assembled.missing_diagonal), (300, None));
        }
    }
}

#[test]
fn arrays_are_read_in_place_only_if_they_are_tidy() {
    let mut random = Random::new(2);
    let (offsets, columns, values) = sparse::<f64>(&random.dense(400, 400, 0.3)).into_arrays();
    for fault in 0..40 {
        let (mut columns, mut values) = (columns.clone(), values.clone());
        let k = offsets[random.below(400)] + fault % 2;
        match fault % 5 {
            0 => {}
            1 => columns.swap(k, k + 1),
            2 => columns[k] = columns[k + 1],
            3 => values[k] = 0.0,
            _ => columns[offsets[1 + fault] - 1] = 400,
        }
        let (outer, inner) = (Indices::Usize(&offsets), Indices::U32(&columns));
        let arrays =
            Arrays { order: 400, base: 0, layout: Layout::Csr, outer, inner, values: &values };
        let (found, copy) =
            (assemble(&arrays, LENIENT).unwrap(), tidied(&arrays, LENIENT).unwrap());
        assert!(found.matrix == copy.matrix && found.missing_diagonal == copy.missing_diagonal);
        assert_eq!(std::ptr::eq(found.matrix.values(), &values[..]), fault % 5 == 0);
    }
}

#[test]
fn faults_are_named_in_the_callers_numbering() {
    use AssemblyError::*;
    let fault = |layout, arrays| one_based(layout, arrays, Policy::default()).unwrap_err();
    let (ones, csr) = (&[1.0; 3][..], Layout::Csr);
    assert_eq!(fault(csr, (&[0, 1, 2], &[1, 2], ones)), FirstOffset { found: 0, base: 1 });
    let descent = DescendingOffsets { position: 3, from: 3, to: 2 };
    assert_eq!(fault(csr, (&[1, 3, 2], &[1, 2], ones)), descent);
    let short = ShortArray { array: "indices", len: 2, needed: 3 };
    assert_eq!(fault(csr, (&[1, 2, 4], &[1, 2], ones)), short);
    let outside = OutOfRange { row: i32::MIN.into(), column: 2, order: 2 };
    assert_eq!(fault(Layout::Csc, (&[1, 2, 3], &[1, i32::MIN], ones)), outside);
    assert_eq!(fault(csr, (&[1, 2, 4], &[1, 1, 1], ones)), Duplicate { row: 2, column: 1 });
    let infinite = (&[1, 2][..], &[1, 1][..], &[1.0, f64::INFINITY][..]);
    assert_eq!(fault(Layout::Coordinate, infinite), NotFinite { row: 2, column: 1 });
    let overflow = one_based(Layout::Coordinate, (&[1, 1], &[2, 2], &[f64::MAX; 2]), LENIENT);
    assert_eq!(overflow.unwrap_err(), NotFinite { row: 1, column: 2 });
}

#[test]
fn a_stored_zero_is_not_a_missing_diagonal() {
    let assembled = one_based(Layout::Csr, (&[1, 2, 3], &[1, 1], &[0.0, 1.0]), LENIENT);
    assert_eq!(assembled.unwrap().missing_diagonal, Some(1));
}

#[test]
fn either_triangle_is_mirrored_but_not_both() {
    let policy = Policy { mirror: true, ..LENIENT };
    for layout in [Layout::Csr, Layout::Csc] {
        let a = one_based(layout, (&[1, 3, 4], &[1, 2, 2], &[1.0, 2.0, 3.0]), policy).unwrap();
        assert_eq!(dense(&a.matrix.into_csr().unwrap()), [[1.0, 2.0], [2.0, 3.0]]);
    }
    let both = one_based(Layout::Csr, (&[1, 2, 3], &[2, 1], &[1.0, 1.0]), policy);
    assert_eq!(both.unwrap_err(), AssemblyError::BothTriangles { lower_row: 2, upper_row: 1 });
}
