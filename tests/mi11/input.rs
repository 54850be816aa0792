//! The forms of the input, what is ignored in it, and the errors.

use crate::client::{Call, Factors, Random};

fn assert_same_factors(a: &Factors, b: &Factors) {
    let n = a.n as usize;
    assert_eq!((a.entries(), &a.iw[..2 * n]), (b.entries(), &b.iw[..2 * n]));
}

#[test]
fn rows_or_columns_in_any_order_and_with_any_clutter_give_the_same_factors() {
    let mut random = Random(4);
    for case in 0..200 {
        let (n, by_columns) = (1 + case % 17, case % 2);
        let mut a = random.matrix(n, 3);
        random.shuffle(&mut a[..(case % 3).min(1) * n]);
        let clean = Call::from_dense(&a).factorize();

        let (mut lines, mut counts) = (vec![vec![]; n], [0; 3]);
        for (line, other) in (0..n * n).map(|k| (k / n, k % n)) {
            let value = if by_columns == 1 { a[other][line] } else { a[line][other] };
            let (index, kind) = (other as i32 + 1, random.below(12));
            let outside = [0, -1, n as i32 + 1, i32::MIN, i32::MAX][random.below(5)];
            let (own, extra) = match kind {
                0 => (value, Some((outside, [0.0, f64::NAN][case % 2]))),
                // Where the matrix has no entry, these two cancel.
                1 => (value - 4.0, Some((index, 4.0))),
                2 => (value, Some((index, 0.0))),
                _ => (value, None),
            };
            lines[line].extend((own != 0.0).then_some((index, own)).into_iter().chain(extra));
            counts.get_mut(kind).into_iter().for_each(|count| *count += 1);
        }
        lines.iter_mut().for_each(|line| random.shuffle(line));
        let cluttered =
            Call { icntl: [0, 0, 0, -(by_columns as i32)], ..Call::new(&lines) }.factorize();
        assert_same_factors(&cluttered, &clean);
        assert_eq!((&cluttered.info[1..4], &cluttered.info[4..]), (&counts[..], &clean.info[4..]));
        assert_eq!(cluttered.info[0], i32::from(counts != [0; 3]) | clean.info[0]);
    }
}

#[test]
fn unchecked_input_keeps_its_zeros_and_is_still_safe() {
    let rows = [vec![(2, 1.0), (1, 1.0), (9, 5.0), (1, 1.0)], vec![(1, 4.0), (2, 0.0)]];
    let factors = Call { icntl: [0, 0, 1, 0], ..Call::new(&rows) }.factorize();
    assert_eq!(*factors.info, [0, 0, 0, 0, 4, 0]);
    assert_eq!(factors.factor[..4], [2.0, 0.5, 4.0, -2.0]);
}

#[test]
fn bad_sizes_and_values_are_refused_before_anything_is_written() {
    let good = Call::from_dense(&[[2.0, 1.0, 0.0], [0.0, 2.0, 1.0], [1.0, 0.0, 2.0]]);
    let with_ip = |ip: [i32; 4]| Call { ip: ip.to_vec(), ..good.clone() };
    let cases = [
        (Call { n: 0, ..good.clone() }, -1),
        (Call { n: i32::MIN, ..good.clone() }, -1),
        (Call { n: i32::MAX, ..good.clone() }, -2),
        (Call { nz: 5, ..good.clone() }, -2),
        (Call { nz: 2, ..with_ip([1, 2, 2, 2]) }, -2),
        (with_ip([1, 3, 5, i32::MAX]), -2),
        (with_ip([1, 3, 5, i32::MIN]), -2),
        (with_ip([0, 2, 4, 6]), -2),
        (with_ip([1, 900, 5, 7]), -2),
        (with_ip([1, -3, 5, 7]), -2),
        (Call { a: vec![1.0, 1.0, f64::INFINITY, 1.0, 1.0, 1.0], ..good.clone() }, -901),
        (Call { cntl: [f64::NAN, 1.0], ..good.clone() }, -901),
        (Call { cntl: [1e-4, f64::INFINITY], ..good.clone() }, -901),
    ];
    for ((call, code), unchecked) in cases.iter().flat_map(|case| [(case, 0), (case, 1)]) {
        let out = Call { icntl: [0, 0, unchecked, 0], ..call.clone() }.factorize();
        assert_eq!(*out.info, [*code, 0, 0, 0, 0, 0], "{call:?}");
        assert!(
            out.jcn.is_unset()
                && out.factor.is_unset()
                && out.ifptr.is_unset()
                && out.iw.is_unset()
        );
    }
}

#[test]
fn a_failed_factorization_cannot_be_applied() {
    let cases = [
        (Call::from_dense(&[[1.0, 1.0, 1.0], [1.0, 0.0, 0.0], [1.0, 0.0, 0.0]]), -3),
        (Call::from_dense(&[[0.0]]), -3),
        (Call::new(&[vec![(1, 1.0), (1, -1.0)]]), -3),
        (Call::from_dense(&[[1e305, 1e308], [1e308, 1.0]]), -901),
    ];
    for (call, code) in cases {
        let factors = call.factorize();
        assert_eq!(factors.info[0], code);
        assert!(factors.apply(0, &vec![1.0; call.n as usize]).iter().all(|y| y.is_nan()));
    }
}
