//! Words, numbers and labelled lines for people to read.

use std::fmt::{self, Display};
use std::path::Path;

const LABEL_WIDTH: usize = 16;
const LINE_WIDTH: usize = 80;

/// Lines that each have a label and a value.
#[derive(Default)]
pub struct Sheet(String);

impl Sheet {
    /// Adds a line, which is folded at spaces if it is long. With no label it continues the last.
    pub fn line(&mut self, mut label: &str, value: impl Display) {
        let value = value.to_string();
        let mut rest = value.as_str();
        while !rest.is_empty() {
            let fold = rest.char_indices().nth(LINE_WIDTH - LABEL_WIDTH);
            let space = fold.and_then(|(at, _)| rest[..at].rfind(' ').or_else(|| rest.find(' ')));
            let (first, later) = space.map_or((rest, ""), |at| (&rest[..at], &rest[at + 1..]));
            self.0 += &format!("{label:LABEL_WIDTH$}{first}\n");
            (label, rest) = ("", later);
        }
    }

    pub fn gap(&mut self) {
        self.0.push('\n');
    }
}

impl Display for Sheet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// With commas between the thousands.
pub fn grouped(number: usize) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// "1 row", "2 rows", "3 entries".
pub fn counted(number: usize, noun: &str) -> String {
    match (number, noun.strip_suffix('y')) {
        (1, _) => format!("1 {noun}"),
        (_, Some(stem)) => format!("{} {stem}ies", grouped(number)),
        (_, None) => format!("{} {noun}s", grouped(number)),
    }
}

pub fn duration(seconds: f64) -> String {
    match seconds {
        ..0.01 => format!("{:.2} ms", 1e3 * seconds),
        ..1.0 => format!("{:.0} ms", 1e3 * seconds),
        _ => format!("{seconds:.2} s"),
    }
}

pub fn memory(bytes: usize) -> String {
    match bytes {
        0..1_000_000 => format!("{} kB", bytes.div_ceil(1000)),
        _ => format!("{:.1} MB", bytes as f64 / 1e6),
    }
}

/// A file's name, with anything that could act on a terminal or break XML spelled out.
pub fn printable(path: &Path) -> String {
    let spell = |c: char| match c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}') {
        true => c.escape_default().to_string(),
        false => c.to_string(),
    };
    path.to_string_lossy().chars().map(spell).collect()
}
