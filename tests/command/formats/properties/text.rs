//! Harwell-Boeing, triplets and plain tables.

use super::{Dense, Dice, any_system, check, compressed, entries, read_table, transposed};

/// A format, the numbers on a line, and how it writes one.
type Format = (&'static str, usize, fn(f64) -> String);

const INTEGERS: [Format; 5] = [
    ("(16I5)", 16, |x| format!("{x:5}")),
    ("(40I2)", 40, |x| format!("{x:2}")),
    ("(3i2.2)", 3, |x| format!("{x:02}")),
    ("(1X,2(I3,2X))", 2, |x| format!(" {x:3} ")),
    ("(10I8)", 10, |x| format!(" {x}")),
];
const REALS: [Format; 8] = [
    ("(4E20.12)", 4, |x| format!("{x:20.12E}")),
    ("(1P,3D12.6)", 3, |x| format!("{x:12.6e}").replace('e', "D")),
    ("(1P5F10.3)", 5, |x| format!("{:10.3}", 10.0 * x)),
    ("(2(1PE15.6))", 2, |x| format!("{:>15}", format!("{x:.5}+000"))),
    ("(8F8.3)", 8, |x| format!("{:8}", 1000.0 * x)),
    ("(5E16.8)", 5, |x| format!("{:>16}", format!("{:.8}E 02", x / 100.0))),
    ("(3E25.16)", 3, |x| format!("{x:24.16E}")),
    ("(3G15.6E2)", 3, |x| format!("{x:11.4}    ")),
];

fn cards((_, per_line, write): Format, values: &[f64]) -> Vec<String> {
    values.chunks(per_line).map(|line| line.iter().map(|&x| write(x)).collect()).collect()
}

fn harwell_boeing_file(dice: &mut Dice, a: &mut Dense, b: Option<&[f64]>) -> String {
    let (n, is_pattern) = (a.len(), dice.one_in(5));
    let (symmetry, sign) = dice.pick(&[('U', 0.0), ('S', 1.0), ('Z', -1.0)]);
    let mut stored = a.clone();
    for (i, j) in (0..n * n).map(|k| (k / n, k % n)) {
        let is_implied = sign != 0.0 && i < j || sign < 0.0 && i == j;
        let value = if is_pattern && stored[i][j] != 0.0 { 1.0 } else { stored[i][j] };
        stored[i][j] = if is_implied { 0.0 } else { value };
        a[i][j] = stored[i][j];
        if sign != 0.0 && i > j {
            a[j][i] = sign * value;
        }
    }
    let (integers, reals) = (dice.pick(&INTEGERS), dice.pick(&REALS));
    let columns = |a: &Dense| {
        let [offsets, rows, values] = compressed(a, 1);
        [cards(integers, &offsets), cards(integers, &rows), cards(reals, &values)]
    };
    let [offsets, rows, values] = columns(&transposed(&stored));
    let values = if is_pattern { Vec::new() } else { values };
    let (kind, rhs) = match b {
        None => ("", Vec::new()),
        Some(b) if dice.one_in(3) => ("M  ", columns(&vec![b.to_vec()]).concat()),
        Some(b) if dice.one_in(3) => ("FG ", [cards(reals, b), cards(reals, b)].concat()),
        Some(b) => ("F  ", cards(reals, b)),
    };
    let parts = [offsets, rows, values, rhs];
    let counts: String = parts.iter().map(|part| format!("{:14}", part.len())).collect();
    let (field, count) = (if is_pattern { 'P' } else { 'R' }, entries(&stored).len());
    let value_format = if is_pattern { "" } else { reals.0 };
    let mut lines = vec![
        dice.pick(&["A title (3) of 1 2 3", "", "% 1 1 1"]).into(),
        format!("{:14}{counts}", parts.concat().len()),
        format!("{field}{symmetry}A{n:25}{n:14}{count:14}{:14}", 0),
        format!("{0:16}{0:16}{value_format:20}{1:20}", integers.0, reals.0),
    ];
    if let Some(b) = b {
        lines.push(format!("{kind}{:25}{:14}", 1, b.iter().filter(|&&x| x != 0.0).count()));
    }
    let (width, end) = (dice.pick(&[0, 80]), dice.pick(&["\n", "\r\n", "\r"]));
    lines
        .iter()
        .chain(&parts.concat())
        .map(|line| format!("{:width$}{end}", line.trim_end()))
        .collect()
}

pub fn harwell_boeing(bytes: &[u8]) -> bool {
    let dice = &mut Dice::new(bytes);
    let (mut a, b) = any_system(dice);
    let b = dice.one_in(2).then_some(&b[..]);
    let file = harwell_boeing_file(dice, &mut a, b);
    check(dice, file.into(), Some((&a, b)))
}

/// Rows of numbers under these names, as some program or spreadsheet might write them.
fn delimited(dice: &mut Dice, names: &[&str], rows: &Dense) -> String {
    let separator = dice.pick(&[" ", "\t", ",", ";", ", ", "   "]);
    let point = if separator.contains(',') { "." } else { dice.pick(&[".", ".", ","]) };
    // A lone column with decimal commas is ambiguous, and so is one of whole numbers with commas.
    let point = if names.len() == 1 { "." } else { point };
    let (is_scientific, quote) = (dice.one_in(3) || names.len() == 2, dice.pick(&["", "", "\""]));
    let end = dice.pick(&["\n", "\r\n", "\r", " \n\n", ";\n", " % remark\n"]);
    let line = |cells: Vec<String>| {
        let cells: Vec<_> = cells.iter().map(|cell| format!("{quote}{cell}{quote}")).collect();
        cells.join(separator) + end
    };
    let number = |x: &f64| if is_scientific { format!("{x:.7e}") } else { x.to_string() };
    let mut file =
        dice.pick(&["", "", "Run 7 of 9\n", "# made today\n", "3D model\n\n"]).to_owned();
    if dice.one_in(2) {
        file += &line(names.iter().map(|&name| name.into()).collect());
    }
    file.extend(
        rows.iter().map(|row| line(row.iter().map(|x| number(x).replace('.', point)).collect())),
    );
    file
}

pub fn triplets(bytes: &[u8]) -> bool {
    let dice = &mut Dice::new(bytes);
    let ((a, _), base) = (any_system(dice), dice.below(2));
    let triplet =
        |(i, j, value): (usize, usize, f64)| vec![(i + base) as f64, (j + base) as f64, value];
    let mut rows: Dense = entries(&a).into_iter().map(triplet).collect();
    let (n, count) = (a.len() as f64, rows.len() as f64);
    match dice.below(5) {
        1 => rows.insert(0, vec![n, n, count]),
        2 => rows.insert(0, vec![n, count]),
        3 if base == 1 => rows.push(vec![n, n, 0.0]),
        _ => {}
    }
    let file = delimited(dice, &["i", "j", "value"], &rows);
    check(dice, file.into(), Some((&a, None)))
}

pub fn tables(bytes: &[u8]) -> bool {
    let dice = &mut Dice::new(bytes);
    let (mut b, _) = any_system(dice);
    let columns = 1 + dice.below(b.len());
    b.iter_mut().for_each(|row| row.truncate(columns));
    let intact = delimited(dice, &["x", "y", "z", "u", "v", "w"][..columns], &b).into_bytes();
    let file = dice.damaged(intact.clone());
    let table = read_table(&file, dice.pick(&[Some(b.len()), None]));
    if file == intact {
        let table = table.unwrap_or_else(|cause| panic!("{cause}: {}", file.escape_ascii()));
        assert_eq!((table.rows, table.values), (b.len(), transposed(&b).concat()));
        return true;
    }
    table.is_ok()
}
