//! Arrays that hold anything at all, or are not there.

use crate::client::{Call, Random, mi11ad_};

fn garbage(random: &mut Random, n: usize) -> i32 {
    let near = random.below(4 * n) as i32 - 2;
    [near, near, near, i32::MIN, i32::MAX][random.below(5)]
}

#[test]
fn any_input_gives_a_documented_code_and_usable_factors() {
    let mut random = Random(5);
    for case in 0..3000 {
        let n = 1 + case % 7;
        let mut call = Call::from_dense(&random.matrix(n, 2));
        call.icntl[2..].fill_with(|| random.below(2) as i32);
        let array = if case % 2 == 0 { &mut call.ip } else { &mut call.index };
        let place = random.below(array.len());
        array[place] = garbage(&mut random, n);
        let factors = call.factorize();
        assert!((-3..=1).contains(&factors.info[0]), "{call:?}");
        if factors.info[0] >= 0 {
            assert!(factors.apply(case as i32 % 2, &vec![1.0; n]).iter().all(|y| y.is_finite()));
        }
    }
}

#[test]
fn corrupt_factors_are_never_followed_out_of_their_arrays() {
    let mut random = Random(6);
    let good = Call::from_dense(&random.matrix(6, 3)).factorize();
    for case in 0..120 {
        let mut factors = good.clone();
        let array = [&mut factors.jcn[..], &mut factors.ifptr, &mut factors.iw[..6]]
            .into_iter()
            .nth(case % 3)
            .unwrap();
        let (place, value) = (random.below(array.len()), garbage(&mut random, 6));
        array[place] = value;
        let y = factors.apply(case as i32 % 2, &[1.0; 6]);
        let is_out_of_range = !(1..=good.nz + 1).contains(&value);
        assert!(!is_out_of_range || y.iter().all(|y| y.is_nan()), "case {case}");
    }
}

#[test]
fn corruption_is_safe_when_threads_share_the_solve() {
    let mut random = Random(7);
    let problem = harrow::gallery::generate("poisson3d:26").unwrap();
    let (n, z) = (problem.order(), &problem.rhs);
    let good = Call::from_csr(&problem.offsets, &problem.columns, &problem.values).factorize();
    let expected = good.apply(0, z);
    for _ in 0..20 {
        // The private part of IW decides only how the work is shared.
        let mut factors = good.clone();
        factors.iw[n + random.below(2) * (n / 2) + random.below(26)] = garbage(&mut random, n / 4);
        assert!(factors.apply(0, z) == expected);
        // A row of L that refers to a later row.
        let first = factors.ifptr[1 + random.below(n - 2)] as usize - 1;
        factors.jcn[first] = n as i32;
        assert!(factors.apply(0, z).iter().all(|y| y.is_nan()));
    }
}

#[test]
fn missing_or_shared_arrays_are_refused() {
    let mut call = Call::from_dense(&[[2.0, 1.0], [1.0, 2.0]]);
    let mut out = call.factorize();
    let (index, a) = (call.index.as_mut_ptr(), call.a.as_mut_ptr());
    let (jcn, factor) = (out.jcn.as_mut_ptr(), out.factor.as_mut_ptr());
    let (no_index, no_value) = (std::ptr::null_mut(), std::ptr::null_mut());
    for (index, a, jcn, factor) in [
        (no_index, a, jcn, factor),
        (index, a, jcn, no_value),
        (index, a, index, factor),
        (index, a, jcn, a),
    ] {
        // SAFETY: every pointer is null or has the documented length.
        unsafe {
            mi11ad_(
                &call.n,
                &call.nz,
                index,
                a,
                call.ip.as_ptr(),
                jcn,
                factor,
                out.ifptr.as_mut_ptr(),
                out.iw.as_mut_ptr(),
                call.icntl.as_ptr(),
                call.cntl.as_ptr(),
                out.info.as_mut_ptr(),
            );
        }
        assert_eq!(out.info[0], -902);
    }
    assert_eq!(call.a, [2.0, 1.0, 1.0, 2.0]);

    let mut y = [0.0; 2];
    // SAFETY: as above.
    unsafe { out.apply_raw(1, y.as_mut_ptr(), [1.0; 2].as_ptr(), no_value) };
    assert!(y.iter().all(|y| y.is_nan()));
}
