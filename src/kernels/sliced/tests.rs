use super::*;
use crate::testing::*;

const N: usize = 70_003;

/// Bands, scattered entries near and far, and a few long rows. The last rows hold whole numbers.
fn of_every_form(random: &mut Random) -> Csr<f64> {
    let rows: Vec<Vec<usize>> = (0..N)
        .map(|i| match i * 4 / N {
            _ if i % 9001 == 17 => (0..N).step_by(50).collect(),
            0 | 3 => [i.wrapping_sub(40), i, i + 1, i + 9][..4 - usize::from(i % 7 == 0)].into(),
            1 => (0..random.below(6)).map(|k| i + 20 * k + random.below(20)).collect(),
            _ => vec![random.below(100), N - 1 - random.below(100)],
        })
        .collect();
    let values = random.vector::<f64>(1000);
    let value = |i: usize, j: usize| if i > 55_000 { 3.0 } else { values[(i ^ j) % 1000] };
    let matrix = Csr::from_rows((N, N), 0, |i, out| {
        out.reserve(rows[i].len())?;
        rows[i].iter().for_each(|&j| out.push_if(j < N, j, value(i, j)));
        Ok(())
    });
    matrix.unwrap()
}

fn assert_matches<T: Real>(sliced: &dyn Operator<T>, plain: &Csr<T>, tolerance: f64) {
    assert!(sliced.to_csr().unwrap() == *plain);
    let [x, b, scaling] = [1, 2, 3].map(|seed| Random::new(seed).vector::<T>(N));
    let relax = Action::Relax { b: &b, scaling: &scaling, weight: T::from_f64(0.7) };
    for action in [Action::Store, Action::Add, Action::Residual { b: &b }, relax] {
        let result = |a: &dyn Operator<T>| {
            let mut y = scaling.clone();
            a.apply(&x, &mut y, action);
            y
        };
        let expected: Vec<f64> = result(plain).iter().map(|y| y.to_f64()).collect();
        assert_close(&same_bits_everywhere(|| result(sliced)), &expected, tolerance);
    }
}

#[test]
fn every_form_and_action_matches_the_rows() {
    let a = of_every_form(&mut Random::new(5));
    let sliced = Sliced::<f64>::new(a.view(), 1.0).unwrap();
    for form in [Form::Diagonals, Form::Near, Form::Far, Form::Ragged] {
        assert!(sliced.slices.iter().any(|slice| slice.form == form), "no {form:?}");
    }
    assert_matches(&sliced, &a, 1e-14);
    let single = a.map(|value| 4.0 * value as f32).unwrap();
    assert_matches(&Sliced::<f32>::new(a.view(), 4.0).unwrap(), &single, 1e-5);
}

#[test]
fn ratios_are_those_of_the_entries_unless_the_layout_differs() {
    let mut a = of_every_form(&mut Random::new(7));
    let sliced = |a: &Csr<f64>| Sliced::<f32>::new(a.view(), 1.0).unwrap();
    let (old, last) = (sliced(&a), a.entry_count() - 1);
    a.values_mut()[3] *= -2.0;
    a.values_mut()[last] *= 8.0;
    assert_eq!(sliced(&a).ratios_to(&old), Some((-2.0, 8.0)));
    assert_eq!(sliced(&of_every_form(&mut Random::new(8))).ratios_to(&old), None);
}

#[test]
fn a_widened_matrix_is_exact_or_refused() {
    let mut a = of_every_form(&mut Random::new(6));
    let widened = Widened::<f32>::new(a.view(), 0.125).unwrap().unwrap();
    assert!(widened.rounded.remainders.len() < widened.rounded.values.len());
    assert_matches(&widened, &a, 1e-14);
    for extreme in [1e-60, 1e60] {
        a.values_mut()[5] = extreme;
        assert!(Widened::<f32>::new(a.view(), 1.0).unwrap().is_none());
    }
}

#[test]
fn columns_can_be_left_out() {
    let (a, cols) = (of_every_form(&mut Random::new(9)), 40_000);
    let left = Csr::from_rows((N, cols), 0, |i, out| {
        out.reserve(a.row(i).len())?;
        a.row(i).entries().for_each(|(j, value)| out.push_if(j < cols, j, value));
        Ok(())
    });
    let (left, sliced) = (left.unwrap(), Sliced::<f64>::left_of(a.view(), cols, 1.0).unwrap());
    assert_eq!(sliced.entry_count, left.entry_count());
    assert_matches(&sliced, &left, 1e-14);
}
