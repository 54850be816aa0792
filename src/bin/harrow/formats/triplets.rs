//! Lines of `i j value`. Nothing says where they count from or how large the matrix is, so that is
//! worked out from all of them, and a file that can be read in two ways is refused.

use harrow::matrix_market::parts::{Cause, Entry, Quoted, Rows, Scanner, push};

use super::contents::{Contents, Stored, fault, given};

pub fn read(scanner: &mut Scanner) -> Result<Contents, Cause> {
    let (mut lines, mut sizes, mut entries) = (Rows::default(), Vec::new(), Vec::new());
    let (mut columns, mut separator, mut first) = (Columns::PLAIN, "", None);
    while lines.advance(scanner)? {
        if entries.is_empty() && lines.width() < 3 && sizes.len() + lines.width() <= 3 {
            for at in 0..lines.width() {
                sizes.push(lines.whole(at, "size, and a triplet has 3 numbers")?);
            }
            continue;
        }
        if entries.len() < 2 {
            (columns, separator) = (Columns::named(lines.names()), lines.separator());
        }
        let entry = columns.entry(&mut lines)?;
        if entries.is_empty() {
            first = Some(FirstLine::new(&lines, scanner.blamed()));
        }
        push(&mut entries, entry)?;
    }
    let mut notes = Vec::new();
    lines.finish(scanner, &mut notes)?;
    let first = first.ok_or(fault!("the file has no triplets `i j value`"))?;
    if sizes.is_empty() {
        scanner.blame(first.number);
        if first.gives_sizes(entries[0], &entries[1..])? {
            let Entry { row, column, .. } = entries.remove(0);
            sizes = vec![row as usize, column as usize, entries.len()];
        }
        scanner.forget_line();
    }
    if !sizes.is_empty() {
        let sizes: Vec<_> = sizes.iter().map(usize::to_string).collect();
        notes.push(format!("\"{}\" is taken for a line of sizes", sizes.join(" ")));
    }
    let (extent, assuming) = (Extent::of(&entries), |cause| given(&notes, cause));
    let stated = stated_order(&sizes, entries.len()).map_err(assuming)?;
    let base = extent.base(stated).map_err(assuming)?;
    let order = extent.order(base, stated).map_err(assuming)?;
    let origin = if stated.is_some() { "the line of sizes" } else { "the largest index" };
    let how =
        format!("separated by {separator}, with indices from {base}, and {order} rows by {origin}");
    notes.insert(0, format!("read as triplets {how}"));
    if columns != Columns::PLAIN {
        let [row, column, value] = columns.places.map(|place| place + 1);
        notes.push(format!(
            "by the header, cell {row} is the row, {column} the column and {value} the value"
        ));
    }
    let is_padding = |entry: &Entry| entry.value == 0.0 && entry.row == entry.column;
    if base == 1
        && stated.is_none()
        && entries.pop_if(|last| is_padding(last) && last.row as usize == order).is_some()
    {
        notes.push("the last line only gives the size, as for MATLAB's spconvert".into());
    }
    for entry in &mut entries {
        (entry.row, entry.column) = (entry.row - base, entry.column - base);
    }
    check_not_dense(&entries, order)?;
    let has = |side| entries.iter().any(|entry| entry.row.cmp(&entry.column) == side);
    if has(std::cmp::Ordering::Less) != has(std::cmp::Ordering::Greater) {
        notes.push(
            "the matrix is triangular; if it is half of a symmetric one, it needs a Matrix Market \
             banner that says \"symmetric\""
                .into(),
        );
    }
    Ok(Contents::of("triplets", Stored::general([order; 2], entries)?, notes))
}

/// Which cells hold the row, the column and the value.
#[derive(Clone, Copy, PartialEq)]
struct Columns {
    places: [usize; 3],
    width: usize,
}

impl Columns {
    const PLAIN: Self = Self { places: [0, 1, 2], width: 3 };

    /// The order that a header gives, if it names the row and the column once each.
    fn named(names: &[Vec<u8>]) -> Self {
        let find = |stem: &str, others: &str| {
            let is_it = |name: &[u8]| {
                name.starts_with(stem.as_bytes())
                    || others.split(' ').any(|other| other.as_bytes() == name)
            };
            let mut places = (0..names.len()).filter(|&at| is_it(&names[at]));
            places.next().filter(|_| places.next().is_none())
        };
        let (row, column) =
            (find("row", "i ii ia ir irn irow r"), find("col", "j jj ja jc jcn jcol icol c"));
        let value = find("val", "v a aij a_ij data entry");
        // Any longer line of text without a name for the value is a title.
        match (row, column, value, names.len()) {
            (Some(row), Some(column), _, 3) => {
                Self { places: [row, column, 3 - row - column], width: 3 }
            }
            (Some(row), Some(column), Some(value), width) => {
                Self { places: [row, column, value], width }
            }
            _ => Self::PLAIN,
        }
    }

    /// The entry on this line, with its indices as they are written.
    #[inline]
    fn entry(&mut self, line: &mut Rows) -> Result<Entry, Cause> {
        if line.width() == 3 && self.width != 3 {
            *self = Self::PLAIN;
        }
        if line.width() != self.width {
            return Err(fault!(
                "{} is not a triplet `i j value`, and no Matrix Market banner comes first",
                line.quoted()
            ));
        }
        let mut index = |at, what| match i32::try_from(line.whole(at, what)?) {
            Ok(index) => Ok(index as u32),
            Err(_) => Err(Cause::Dimension),
        };
        let [row, column, value] = self.places;
        let (row, column) = (index(row, "row index")?, index(column, "column index")?);
        Ok(Entry { row, column, value: line.real(value)? })
    }
}

/// The first line of three numbers, which may be an entry or `rows columns entries`.
struct FirstLine {
    number: Option<u64>,
    text: Quoted,
    /// Whether its last number is written as a real and its first is not.
    has_real_value: bool,
}

impl FirstLine {
    fn new(line: &Rows, number: Option<u64>) -> Self {
        let is_digits = |at| line.cell(at).iter().all(u8::is_ascii_digit);
        Self { number, text: line.quoted(), has_real_value: is_digits(0) && !is_digits(2) }
    }

    fn gives_sizes(&self, first: Entry, rest: &[Entry]) -> Result<bool, Cause> {
        let (extent, count) = (Extent::of(rest), rest.len() as f64);
        let is_largest = extent.most[0] <= first.row && extent.most[1] <= first.column;
        if rest.is_empty() || !is_largest || first.value.fract() != 0.0 || first.value < 0.0 {
            return Ok(false);
        }
        let is_again = |entry: &Entry| (entry.row, entry.column) == (first.row, first.column);
        let is_repeated = rest.iter().any(is_again);
        let is_reached = extent.most == [first.row, first.column];
        let is_from_zero = extent.least.contains(&0);
        // MATLAB's spconvert takes the size from an entry of zero.
        if first.value == 0.0 {
            return Ok(!(is_from_zero && is_reached));
        }
        if self.has_real_value || is_from_zero && is_reached {
            return Ok(false);
        }
        let text = &self.text;
        if first.value == count {
            // An entry of that value would be a coincidence, unless the others are much like it.
            let is_unlike = rest.iter().any(|entry| entry.value.fract() != 0.0)
                || rest.iter().all(|entry| 10.0 * entry.value.abs() < count);
            if is_repeated || is_from_zero || is_reached && is_unlike {
                return Ok(true);
            }
            return Err(fault!(
                "{text} may be an entry, or the numbers of rows, columns and entries; if it is an \
                 entry, move it to the end, and if not, delete its third number"
            ));
        }
        let falls = |index: fn(&Entry) -> u32| rest.is_sorted_by(|a, b| index(a) >= index(b));
        let is_backwards = falls(|entry| entry.row) || falls(|entry| entry.column);
        let would_fit = first.value > count || is_from_zero && first.value >= first.row.into();
        let is_repeated = rest.iter().any(|entry| is_again(entry) && entry.value != 0.0);
        if first.row == first.column && (is_repeated || would_fit && !is_backwards) {
            return Err(fault!(
                "{text} may be an entry, or the sizes of a file that has {count} entries and not \
                 {}; if it is an entry, move it to the end",
                first.value
            ));
        }
        Ok(false)
    }
}

/// The order that the numbers before the entries give: the order or the count of entries, both, or
/// the rows and columns with or without the count.
fn stated_order(sizes: &[usize], count: usize) -> Result<Option<usize>, Cause> {
    match *sizes {
        [] => Ok(None),
        [entries] if entries == count => Ok(None),
        [order] => Ok(Some(order)),
        [rows, columns] if rows == columns => Ok(Some(rows)),
        [order, entries] | [entries, order] if entries == count => Ok(Some(order)),
        [first, second] => Err(fault!(
            "the sizes {first} and {second} are not those of a square matrix, and neither is the \
             number of entries, which is {count}"
        )),
        [rows, columns, ..] if rows != columns => Err(Cause::NotSquare(rows, columns)),
        [order, _, entries] if entries == count => Ok(Some(order)),
        [.., entries] => Err(fault!("the file claims {entries} entries, but has {count}")),
    }
}

/// The least and greatest row and column that are written.
struct Extent {
    least: [u32; 2],
    most: [u32; 2],
}

impl Extent {
    fn of(entries: &[Entry]) -> Self {
        let none = Self { least: [u32::MAX; 2], most: [0; 2] };
        entries.iter().fold(none, |Self { least, most }, &Entry { row, column, .. }| Self {
            least: [least[0].min(row), least[1].min(column)],
            most: [most[0].max(row), most[1].max(column)],
        })
    }

    /// What the indices count from.
    fn base(&self, order: Option<usize>) -> Result<u32, Cause> {
        let largest = self.most[0].max(self.most[1]) as usize;
        match (self.least, order) {
            ([0, 0], _) => Ok(0),
            ([0, _] | [_, 0], _) => Err(fault!(
                "an index of 0 occurs among the rows or the columns, but not among both, so it is \
                 not clear whether they count from 0 or from 1"
            )),
            (_, Some(order)) if largest < order => Err(fault!(
                "no index is 0 and none is {order}, the size that the file gives, so it is not \
                 clear whether they count from 0 or from 1; is the file cut off?"
            )),
            _ => Ok(1),
        }
    }

    fn order(&self, base: u32, stated: Option<usize>) -> Result<usize, Cause> {
        let [rows, columns] = self.most.map(|most| (most + 1 - base) as usize);
        match stated {
            Some(order) if rows.max(columns) <= order => Ok(order),
            Some(order) => Err(fault!(
                "the indices run from {base} to {}, which is more than the {order} rows that the file gives",
                self.most[0].max(self.most[1])
            )),
            None if rows == columns => Ok(rows),
            None => Err(fault!(
                "{}; if the last ones are empty, begin the file with a line of the numbers of rows \
                 and columns",
                Cause::NotSquare(rows, columns)
            )),
        }
    }
}

/// Three lines of three numbers may be a whole matrix.
fn check_not_dense(entries: &[Entry], order: usize) -> Result<(), Cause> {
    if entries.len() == 3 && order > 3 {
        return Err(fault!(
            "the three lines may be a dense matrix, or triplets that leave most of {order} rows \
             empty; write the matrix in Matrix Market form"
        ));
    }
    Ok(())
}
