//! A solve lives wholly in the caller's arrays.

use crate::client::*;

fn moved_and_interleaved<T: Precision>() {
    let mut clients: Vec<_> = every_client::<T>(25, 3).chain(every_client(12, 20)).collect();
    let mut undisturbed = clients.clone();
    undisturbed.iter_mut().for_each(|client| assert_eq!(client.run()[..2], [1, 0]));
    while clients.iter().any(|client| client.iact != 1) {
        for client in clients.iter_mut().filter(|client| client.iact != 1) {
            let mut old = std::mem::replace(client, client.clone());
            old.w.fill(0.into());
            old.h.fill(0.into());
            client.step();
        }
    }
    assert!(clients == undisturbed);
}

#[test]
fn solves_can_be_interleaved_and_moved_at_every_step() {
    moved_and_interleaved::<f64>();
    moved_and_interleaved::<f32>();
}

#[test]
fn an_abandoned_solve_leaves_no_trace() {
    for mut client in every_client::<f64>(25, 3) {
        let mut fresh = client.clone();
        assert!((0..5).all(|_| client.step()));
        client.iact = 0;
        client.set_b(&fresh.b);
        assert_eq!((client.run(), client.column(2)), (fresh.run(), fresh.column(2)));
    }
}

/// A seeded linear congruential generator.
fn random(mut state: u64) -> impl FnMut(usize) -> usize {
    move |limit| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 32) as usize % limit
    }
}

const ODD_REALS: [f64; 6] = [f64::NAN, f64::INFINITY, -1.0, 0.5, 1e30, 12_345.0];

fn corruption_is_refused<T: Precision>() {
    let mut below = random(1);
    for fresh in every_client::<T>(20, 3) {
        for _ in 0..60 {
            let mut client = fresh.clone();
            (0..=below(6)).for_each(|_| assert!(client.step()));
            let (i, r) = (below(client.isave.len()), below(client.rsave.len()));
            match below(5) {
                0 => client.isave[i] ^= 1 << below(32),
                1 => client.isave.fill_with(|| below(1 << 32) as i32),
                2 => client.rsave[r] = T::from_f64(ODD_REALS[below(6)]),
                3 => client.n -= 1,
                _ => client.icntl[2] = i32::from(client.icntl[2] == 0),
            }
            let w = client.w.clone();
            assert_eq!(client.run()[..2], [-1, -904]);
            assert_eq!(client.w, w);
        }
    }
}

#[test]
fn corrupt_state_is_refused_and_w_is_left_alone() {
    corruption_is_refused::<f64>();
    corruption_is_refused::<f32>();
}

#[test]
fn corrupt_workspace_ends_in_a_documented_code_and_no_false_success() {
    let mut below = random(2);
    for fresh in every_client::<f64>(20, 3) {
        for _ in 0..60 {
            let mut client = fresh.clone();
            (0..=below(6)).for_each(|_| assert!(client.step()));
            // Column 3 is where MI24 and MI26 keep b, which nothing can vouch for.
            let columns = client.w.len() / 23;
            let column = Some(below(columns)).filter(|&k| k != 2).unwrap_or(0);
            client.w[23 * column + below(20)] = ODD_REALS[below(6)];
            client.h[6 * below(5) + below(4)] = ODD_REALS[below(6)];
            match client.run() {
                [1, 0, _] => assert!(norm(&client.residual()) <= 2e-8 * norm(&client.b)),
                [1, 31, _] | [-1, -3 | -4 | -5 | -901, _] => {}
                other => panic!("{other:?}"),
            }
        }
    }
}
