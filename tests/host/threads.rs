//! The library's threads, and the host's.

use std::hash::{DefaultHasher, Hasher};
use std::sync::Barrier;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;

use crate::client::double::method;
use crate::client::{METHODS, SolveControl};
use crate::matrix::Matrix;
use crate::native::{Real, SUCCESS};
use crate::problem::Problem;
use crate::process::{alone, of_workers, passes_in_a_child, status, workers};
use crate::reverse::{Client, ROUTINES};

fn print_digest(name: &str, x: &[f64]) {
    assert!(x.iter().all(|x| x.is_finite()) && x.iter().any(|&x| x != 0.0), "{name}");
    let mut hasher = DefaultHasher::new();
    x.iter().for_each(|x| hasher.write_u64(x.to_bits()));
    println!("\ndigest of {name}: {:x}", hasher.finish());
}

fn print_every_digest() {
    let p = Problem::gallery("jumps3d:44");
    let handle = p.mi20();
    for choice in METHODS {
        print_digest("MI20", &handle.solve(&p.b, &SolveControl { max_its: 2, ..method(choice) }).0);
    }
    print_digest("MI11", &p.mi11().factorize().apply(0, &p.b));
    for options in ["", "cycle=k smoother=chebyshev precision=double", "fill=1 block_rows=9000"] {
        let (mut handle, mut x) = (p.native(&format!("{options} max_iterations=3")), p.b.clone());
        assert_eq!(handle.update(&p.arrays), SUCCESS);
        handle.solve(&p.b, &mut x);
        print_digest(options, &x);
    }
    for routine in ROUTINES {
        let mut client = Client::<f32>::new(routine, 70_000, 2);
        client.icntl[5] = 2;
        client.run();
        print_digest("reverse communication", &client.column(2));
    }
}

#[test]
fn thread_count_and_instruction_set_change_no_bit() {
    let runs = [("1", "portable"), ("2", "avx2"), ("3", ""), ("32", "")].map(|(threads, simd)| {
        let output = alone(&[("HARROW_NUM_THREADS", threads), ("HARROW_SIMD", simd)], || {
            print_every_digest();
            println!("threads: {}.", workers().len() + 1);
        })?;
        assert!(output.contains(&format!("threads: {threads}.")), "{output}");
        Some(
            output.lines().filter(|line| line.starts_with("digest")).collect::<Vec<_>>().join("\n"),
        )
    });
    assert!(runs.iter().all(|digests| *digests == runs[0]), "{runs:#?}");
}

#[test]
fn the_environment_sets_the_count_and_workers_take_no_signal() {
    for (ours, openmp, threads) in [("2", "3", 2), ("", "3,1", 3), ("0", "1", 1), ("-x", " 2", 2)] {
        let output = alone(&[("HARROW_NUM_THREADS", ours), ("OMP_NUM_THREADS", openmp)], || {
            let handled = status("SigCgt:");
            Problem::new(Matrix::poisson(&[150, 150])).native("");
            assert_eq!(status("SigCgt:"), handled);
            let signals = [libc::SIGINT, libc::SIGALRM, libc::SIGUSR1, libc::SIGCHLD];
            assert!(workers().iter().all(|mask| signals.iter().all(|s| mask >> (s - 1) & 1 == 1)));
            println!("threads: {}.", workers().len() + 1);
        });
        assert!(output.is_none_or(|output| output.contains(&format!("threads: {threads}."))));
    }
}

#[test]
fn a_child_solves_though_another_thread_was_solving_at_the_fork() {
    alone(&[("HARROW_NUM_THREADS", "3")], || {
        let p = Problem::new(Matrix::poisson(&[24, 24, 24]));
        let (factors, mi20, native) = (p.mi11().factorize(), p.mi20(), p.native(""));
        let results = || {
            let mut x = p.b.clone();
            assert_eq!(native.map(f64::APPLY, &p.b, &mut x), SUCCESS);
            [x, factors.apply(0, &p.b), mi20.precondition(&p.b)]
        };
        let (expected, is_done) = (results(), AtomicBool::new(false));
        // A thread that is still starting holds a lock of Rust's own.
        let has_started = Barrier::new(2);
        let has_passed = thread::scope(|scope| {
            scope.spawn(|| {
                has_started.wait();
                let (busy, mut x) = (p.native(""), p.b.clone());
                while !is_done.load(Relaxed) {
                    busy.solve(&p.b, &mut x);
                }
            });
            has_started.wait();
            let grandchild = || assert!(results() == expected);
            let child = || assert!(results() == expected && passes_in_a_child(grandchild));
            let has_passed = (0..10).all(|_| passes_in_a_child(child));
            is_done.store(true, Relaxed);
            has_passed
        });
        assert!(has_passed);
    });
}

#[test]
fn a_small_stack_is_enough() {
    alone(&[], || {
        let solves = || {
            let chain = Problem::new(Matrix::convection(&[40_000]));
            assert_eq!(chain.solve_with_mi20().1.flag, 0);
            assert!(chain.is_solved_by(&chain.mi11().factorize().apply(0, &chain.b)));
            for options in ["", "preconditioner=direct", "fill=2 pivoting=complete"] {
                chain.solve_natively(options);
            }
            Problem::gallery("stokes2d:20").solve_natively("");
        };
        thread::Builder::new().stack_size(128 << 10).spawn(solves).unwrap().join().unwrap();
    });
}

#[test]
fn a_job_in_the_hosts_own_rayon_pool_is_not_run_inside_a_call() {
    alone(&[], || {
        let p = Problem::new(Matrix::poisson(&[150, 150]));
        let (has_returned, was_early) = (AtomicBool::new(false), AtomicBool::new(false));
        rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().scope(|scope| {
            scope.spawn(|_| was_early.store(!has_returned.load(Relaxed), Relaxed));
            p.native("threads=4");
            has_returned.store(true, Relaxed);
        });
        assert!(!was_early.into_inner() && !workers().is_empty());
    });
}

#[test]
fn workers_get_the_processors_of_the_process_though_openmp_binds_the_caller() {
    for launcher in ["binds", "does not"] {
        alone(&[("OMP_PROC_BIND", "true"), ("LAUNCHER", launcher)], || {
            let own = || status("Cpus_allowed_list:");
            if std::env::var("LAUNCHER").unwrap() == "binds" {
                // SAFETY: the set is plain data of this size.
                unsafe {
                    let mut set: libc::cpu_set_t = std::mem::zeroed();
                    libc::CPU_SET(libc::sched_getcpu() as usize, &mut set);
                    assert_eq!(libc::sched_setaffinity(0, size_of_val(&set), &set), 0);
                }
            }
            let given = own();
            // SAFETY: the name is terminated. The runtime binds this thread as it loads.
            let runtime = unsafe {
                libc::dlopen(c"libgomp.so.1".as_ptr(), libc::RTLD_NOW | libc::RTLD_GLOBAL)
            };
            let bound = own();
            assert!(!runtime.is_null() && bound.parse::<usize>().is_ok(), "{bound}");
            Problem::new(Matrix::poisson(&[150, 150])).native("threads=2");
            assert_eq!(of_workers("Cpus_allowed_list:"), [given]);
            assert_eq!(own(), bound);
        });
    }
}
