//! The two parsers: options, and Matrix Market files.

use std::fmt::Write;
use std::sync::LazyLock;

use harrow::matrix_market::{read_columns, read_matrix, write_columns};
use harrow::{Key, Options, Status};

use super::{Dice, native};
use crate::native::Handle;

static KEYS: LazyLock<Vec<Key>> = LazyLock::new(|| Options::keys().collect());

const SMALL: [&str; 9] = ["1", "2", "0", "3", "7", "0.25", "0.9", "1e-3", "1e-14"];
const HUGE: [&str; 5] = ["2147483647", "4294967296", "18446744073709551615", "1e300", "9999999T"];

fn any_word(dice: &mut Dice) -> String {
    let key = &KEYS[dice.below(KEYS.len())];
    let value = match dice.pick(&key.values.split(", ").collect::<Vec<_>>()) {
        name if key.values.contains(", ") && !name.contains(' ') && name != "bytes" => name,
        _ if dice.one_in(5) => dice.pick(&HUGE),
        _ => dice.pick(&SMALL),
    };
    format!("{}={value} ", key.name)
}

pub fn valid_options(dice: &mut Dice) -> String {
    // Small matrices would otherwise get a single level.
    let mut options: Options = dice.pick(&["coarse_size=1", "coarse_size=4", ""]).parse().unwrap();
    (0..dice.below(10)).for_each(|_| _ = options.set(&any_word(dice)));
    options.to_string()
}

/// Rust and C accept the same texts. What they accept can be written, read back and used.
pub fn options(bytes: &[u8]) -> bool {
    let dice = &mut Dice::new(bytes);
    let words: String = (0..dice.below(6)).map(|_| any_word(dice)).collect();
    let mut text = dice.damaged(words.into());
    text.retain(|&byte| byte != 0);
    let in_c = Handle::new(text.clone()).map(drop);
    match String::from_utf8_lossy(&text).parse::<Options>() {
        Ok(options) => {
            assert_eq!(in_c, Ok(()));
            let written = options.to_string();
            assert_eq!(written.parse::<Options>().unwrap(), options);
            // Many sweeps are only slow.
            let is_quick = !written.contains("sweeps") && !written.contains("coarse_iterations");
            is_quick && native::with_options::<f64>(&written, dice)
        }
        Err(error) => {
            assert_eq!((error.status(), in_c), (Status::BadOption, Err(Status::BadOption.code())));
            assert!(!error.to_string().contains(char::is_control), "{error:?}");
            false
        }
    }
}

/// A file, and the dense matrix that it stands for if it is valid.
fn any_file(dice: &mut Dice) -> (String, Vec<Vec<f64>>) {
    let (n, format) = (1 + dice.below(5), dice.below(3));
    let (symmetry, sign) =
        dice.pick(&[("general", 0.0), ("symmetric", 1.0), ("skew-symmetric", -1.0)]);
    let is_stored = |&(i, j): &(usize, usize)| sign == 0.0 || i > j || (i == j && sign > 0.0);
    let places: Vec<_> = match format {
        0 => (0..n * n).map(|k| (k % n, k / n)).filter(is_stored).collect(),
        _ => {
            (0..dice.below(12)).map(|_| (dice.below(n), dice.below(n))).filter(is_stored).collect()
        }
    };
    let kind = ["array real", "coordinate real", "coordinate pattern"][format];
    let end = dice.pick(&["\n", "\r\n", "\r", " \n\n", "\n% remark\n"]);
    let count = if format == 0 { String::new() } else { places.len().to_string() };
    let mut file = format!("%%MatrixMarket matrix {kind} {symmetry}{end}{n} {n} {count}{end}");
    let mut dense = vec![vec![0.0; n]; n];
    for (i, j) in places {
        let value = dice.real();
        let (row, column, text) = (i + 1, j + 1, format!("{value:e}"));
        let text = text.replace('e', dice.pick(&["e", "E", "D"]));
        match format {
            0 => write!(file, "{text}{end}"),
            1 => write!(file, "{row} {column} {text}{end}"),
            _ => write!(file, "{row}\t{column}{end}"),
        }
        .unwrap();
        dense[i][j] = if format == 2 { 1.0 } else { dense[i][j] + value };
        if sign != 0.0 && i != j {
            dense[j][i] = sign * dense[i][j];
        }
    }
    (file, dense)
}

/// A file gives an error or a well-formed matrix, and one that is intact gives its own.
pub fn matrix_market(bytes: &[u8]) -> bool {
    let dice = &mut Dice::new(bytes);
    let (text, dense) = any_file(dice);
    let utf16 = "\u{feff}".encode_utf16().chain(text.encode_utf16());
    let intact: Vec<u8> = match dice.below(8) {
        5 => utf16.flat_map(u16::to_le_bytes).collect(),
        6 => utf16.flat_map(u16::to_be_bytes).collect(),
        7 => format!("\u{feff}{text}").into(),
        _ => text.clone().into(),
    };
    let file = dice.damaged(intact.clone());
    if let Ok(columns) = read_columns(&file[..], dense.len()) {
        let mut copy = Vec::new();
        assert!(columns.iter().all(|value| value.is_finite()), "{text}");
        write_columns(&mut copy, dense.len(), &columns).unwrap();
        assert_eq!(read_columns(&copy[..], dense.len()).unwrap(), columns);
    }
    let a = match read_matrix(&file[..]) {
        Ok(a) => a,
        Err(error) => {
            let is_valid = file == intact && dense.iter().flatten().all(|value| value.is_finite());
            assert!(!is_valid && !error.to_string().contains(char::is_control), "{text}{error:?}");
            return false;
        }
    };
    assert!(a.offsets[0] == 0 && a.offsets[a.order()] == a.values.len());
    assert!(a.offsets.windows(2).all(|w| a.columns[w[0]..w[1]].is_sorted_by(|j, k| j < k)));
    assert!(a.columns.iter().all(|&j| (j as usize) < a.order()));
    assert!(a.values.iter().all(|value| value.is_finite()), "{text}");
    if file == intact {
        let mut read = vec![vec![0.0; a.order()]; a.order()];
        for (row, ends) in read.iter_mut().zip(a.offsets.windows(2)) {
            (ends[0]..ends[1]).for_each(|k| row[a.columns[k] as usize] = a.values[k]);
        }
        assert_eq!(read, dense, "{text}");
    }
    true
}
