//! Zero pivots, extreme scales, dense borders and bad settings.

use super::*;
use crate::kernels::Csr;

fn every_setting() -> impl Iterator<Item = Settings> + Clone {
    let fills = [Fill::Level(0), Fill::Level(1), Fill::Drop(1e-2), Fill::COMPLETE].into_iter();
    let pairs = fills.flat_map(|fill| PIVOTINGS.map(|pivoting| (fill, pivoting)));
    pairs.flat_map(|(fill, pivoting)| {
        [false, true].map(|modified| settings(fill, pivoting, modified))
    })
}

#[test]
fn zero_pivots_are_replaced_and_counted() {
    let a = vec![vec![1.0, 1.0, 0.0], vec![1.0, 1.0, 1.0], vec![0.0, 1.0, 1.0]];
    for fill in [Fill::Level(0), Fill::COMPLETE] {
        let count =
            |pivoting| factor::<f64>(&a, settings(fill, pivoting, false)).modified_pivots()[0];
        assert_eq!((count(Pivoting::None), count(Pivoting::Partial)), (2, 0));
    }
}

#[test]
fn singular_matrices_give_finite_factors() {
    let mut random = Random::new(8);
    for (case, settings) in every_setting().cycle().take(640).enumerate() {
        let n = 1 + case % 13;
        let mut a = random.dense(n, n, 0.15 * (case % 5) as f64);
        a.iter_mut().flatten().for_each(|value| *value = (2.0 * *value).round());
        let factors = factor::<f32>(&a, settings);
        assert!(
            solved(&factors, &vec![1.0; n]).iter().all(|x| x.is_finite()),
            "{a:?} {settings:?}"
        );
        let (mut rows, mut columns): (Vec<_>, Vec<_>) = factors.pivots().unzip();
        rows.sort_unstable();
        columns.sort_unstable();
        assert!(rows.into_iter().eq(0..n) && columns.into_iter().eq(0..n));
    }
}

#[test]
fn no_threshold_is_absolute() {
    let mut random = Random::new(9);
    let (a, b) = (random.dense(20, 20, 0.2), random.vector::<f64>(20));
    for (settings, scale) in every_setting().zip([2.0_f64.powi(-300), 2.0_f64.powi(300)].repeat(16))
    {
        let scaled = a.iter().map(|row| row.iter().map(|value| value * scale).collect()).collect();
        let x = solved(&factor(&scaled, settings), &b).into_iter().map(|x| x * scale);
        assert!(x.eq(solved(&factor(&a, settings), &b)), "{settings:?}");
    }
}

#[test]
fn overflow_is_an_error() {
    let a = sparse::<f32>(&vec![vec![1e35, 3e38], vec![3e38, 1.0]]);
    for fill in [Fill::Level(0), Fill::Level(1)] {
        let result = Factors::new(&a, &settings(fill, Pivoting::None, false), NO_LIMIT);
        assert_eq!(result.err(), Some(Error::Overflow { row: 1 }));
    }
}

/// At this size a quadratic elimination would not finish.
#[test]
fn a_dense_border_causes_no_work_beyond_its_entries() {
    let n = 150_000;
    for border in [0, n - 1] {
        let a = Csr::from_rows((n, n), 5 * n, |i, out| {
            let mut columns = vec![border, i.saturating_sub(1), i, (i + 1).min(n - 1)];
            columns.extend(0..if i == border { n } else { 0 });
            columns.sort_unstable();
            columns.dedup();
            out.reserve(columns.len())?;
            let diagonal = columns.len() as f64;
            columns.iter().for_each(|&j| out.push(j, if j == i { diagonal } else { -1.0 }));
            Ok(())
        });
        let a = a.unwrap();
        for settings in [
            Settings::default(),
            settings(Fill::Level(0), Pivoting::Partial, true),
            settings(Fill::Drop(1e-3), Pivoting::None, false),
            settings(Fill::Level(0), Pivoting::Complete, false),
        ] {
            assert_eq!(
                Factors::new(&a, &settings, NO_LIMIT).unwrap().entry_count(),
                a.entry_count()
            );
        }
        assert!(Robust::new(&a, 0, NO_LIMIT).unwrap().entry_count() < 2 * a.entry_count());
    }
}

#[test]
fn each_bad_plan_has_its_own_error() {
    let a = sparse::<f64>(&dominant(4, 1.0, &mut Random::new(10)));
    let error = |block_rows, settings: &[Settings], pivots: Option<[&[u32]; 2]>, memory_limit| {
        Factors::in_blocks(&a, &Plan { block_rows, settings, pivots, memory_limit }).err()
    };
    let (plain, user) = (Settings::default(), settings(Fill::Level(0), Pivoting::User, false));
    let drop = |tolerance| settings(Fill::Drop(tolerance), Pivoting::None, false);
    assert_eq!(error(0, &[plain], None, NO_LIMIT), Some(Error::BlockRows));
    assert_eq!(
        error(2, &[plain; 3], None, NO_LIMIT),
        Some(Error::SettingsCount { given: 3, blocks: 2 })
    );
    assert_eq!(
        error(2, &[plain, drop(-1.0)], None, NO_LIMIT),
        Some(Error::DropTolerance { block: 1, value: -1.0 })
    );
    assert!(matches!(
        error(4, &[drop(f64::NAN)], None, NO_LIMIT),
        Some(Error::DropTolerance { .. })
    ));
    assert_eq!(error(4, &[user], None, NO_LIMIT), Some(Error::MissingPivots));
    let with_columns = |columns| error(2, &[user], Some([&[1, 0, 2, 3], columns]), NO_LIMIT);
    assert_eq!(with_columns(&[0, 1, 3, 2]), None);
    assert_eq!(with_columns(&[0, 1]), Some(Error::PivotCount { given: 2, rows: 4 }));
    assert_eq!(
        with_columns(&[0, 1, 1, 3]),
        Some(Error::PivotOutOfRange { side: "column", pivot: 2 })
    );
    assert_eq!(
        with_columns(&[0, 1, 3, 3]),
        Some(Error::PivotRepeated { side: "column", pivot: 3 })
    );
    for settings in [plain, drop(0.0)] {
        assert_eq!(error(4, &[settings], None, 16 * 64), None);
        assert_eq!(error(4, &[settings], None, 191), Some(Error::MemoryLimit { limit: 191 }));
    }
}
