//! A triangular factor while it grows, readable both ways.
//!
//! Each step adds a *line*: a column of L, or a row of U. A *crossing* runs the other way, through
//! the entries that the lines so far have at one index.

use super::accumulator::{Accumulator, Keep};
use crate::kernels::{Csr, OutOfMemory, Real, memory};

const END: u32 = u32::MAX;
/// Searching a line pays when it is this many times longer than what is sought in it.
const LOPSIDED: usize = 16;

/// An entry of a line. In a crossing, its index is the line's step.
#[derive(Clone, Copy)]
pub(super) struct Entry<T> {
    pub index: u32,
    pub level: u32,
    pub value: T,
}

/// Where a line lies. Its entries shrink towards `end` as their indices are eliminated.
///
/// A line far longer than the others, as a dense border gives, would cost its length at every step.
/// So its entries are ordered by their power to cause fill, and a copy by index follows `end`.
#[derive(Clone, Copy)]
struct Line {
    end: usize,
    len: u32,
    copy_len: u32,
}

#[derive(Clone, Copy)]
struct Link<T> {
    entry: Entry<T>,
    next: u32,
}

pub(super) struct Triangle<T> {
    lines: Vec<Line>,
    entries: Vec<Entry<T>>,
    matrix_entries: usize,
    /// The crossings of the active indices, as linked lists from the latest step.
    first_link: Vec<u32>,
    links: Vec<Link<T>>,
    free_link: u32,
    /// The crossings that have been taken: offsets, steps and values.
    taken: (Vec<usize>, Vec<u32>, Vec<T>),
    postponed: Vec<Entry<T>>,
}

impl<T: Real> Triangle<T> {
    pub fn new(n: usize, matrix_entries: usize) -> Result<Self, OutOfMemory> {
        let mut offsets = memory::with_capacity(n + 1)?;
        offsets.push(0);
        Ok(Self {
            lines: memory::with_capacity(n)?,
            entries: Vec::new(),
            matrix_entries,
            first_link: memory::filled(n, END)?,
            links: Vec::new(),
            free_link: END,
            taken: (offsets, Vec::new(), Vec::new()),
            postponed: Vec::new(),
        })
    }

    /// Adds the next step's line, whose entries it may reorder.
    pub fn push_line(&mut self, line: &mut [Entry<T>], keep: Keep<T>) -> Result<(), OutOfMemory> {
        let usual = (self.matrix_entries + self.entries.len()) / self.first_link.len();
        let is_long = keep != Keep::All && line.len() > LOPSIDED * (usual + 4);
        let copy_len = if is_long { line.len() } else { 0 };
        if is_long && matches!(keep, Keep::UpToLevel(_)) {
            line.sort_unstable_by_key(|entry| (entry.level, entry.index));
        } else if is_long {
            line.sort_unstable_by_key(|entry| (!entry.value.to_f64().abs().to_bits(), entry.index));
        }
        memory::reserve(&mut self.entries, line.len() + copy_len)?;
        self.entries.extend_from_slice(line);
        let end = self.entries.len();
        self.entries.extend_from_slice(&line[..copy_len]);
        self.entries[end..].sort_unstable_by_key(|entry| entry.index);

        let step = self.lines.len() as u32;
        self.lines.push(Line { end, len: line.len() as u32, copy_len: copy_len as u32 });
        line.iter().try_for_each(|entry| self.link(entry.index, Entry { index: step, ..*entry }))
    }

    #[inline(always)]
    fn link(&mut self, index: u32, entry: Entry<T>) -> Result<(), OutOfMemory> {
        let first = &mut self.first_link[index as usize];
        let link = Link { entry, next: *first };
        if self.free_link != END {
            *first = self.free_link;
            self.free_link = std::mem::replace(&mut self.links[*first as usize], link).next;
            Ok(())
        } else if self.links.len() < END as usize {
            *first = self.links.len() as u32;
            memory::push(&mut self.links, link)
        } else {
            Err(OutOfMemory::of::<Link<T>>(self.links.len()))
        }
    }

    /// Moves the crossing of the next pivot's `index` to `crossing`, by ascending step.
    pub fn take_crossing(
        &mut self,
        index: usize,
        crossing: &mut Vec<Entry<T>>,
    ) -> Result<(), OutOfMemory> {
        crossing.clear();
        let mut next = self.first_link[index];
        while next != END {
            let link = &mut self.links[next as usize];
            memory::push(crossing, link.entry)?;
            (next, link.next, self.free_link) = (link.next, self.free_link, next);
        }
        crossing.reverse();
        let (offsets, steps, values) = &mut self.taken;
        memory::reserve(steps, crossing.len())?;
        memory::reserve(values, crossing.len())?;
        steps.extend(crossing.iter().map(|entry| entry.index));
        values.extend(crossing.iter().map(|entry| entry.value));
        offsets.push(steps.len());
        Ok(())
    }

    /// Subtracts from `sum` the line of each of `multipliers`, times its value. Only entries that
    /// `keep` admits are sure to be complete.
    pub fn subtract_lines(
        &mut self,
        multipliers: &[Entry<T>],
        keep: Keep<T>,
        sum: &mut Accumulator<T>,
    ) -> Result<(), OutOfMemory> {
        let mut postponed = std::mem::take(&mut self.postponed);
        for &multiplier in multipliers {
            if self.is_worth_searching(multiplier, sum) {
                memory::push(&mut postponed, multiplier)?;
            } else {
                self.subtract_line(multiplier, sum);
            }
        }
        // New fill is large enough only if one of its terms is an equal share of that.
        let shares = T::from_f64(postponed.len() as f64);
        for multiplier in &postponed {
            let line = self.lines[multiplier.index as usize];
            let strong =
                self.entries[line.end - line.len as usize..line.end].iter().take_while(|entry| {
                    let (term, level) = product(*multiplier, **entry);
                    keep.admits(level, term * shares)
                });
            self.visit(multiplier.index, strong.count(), |entry| sum.include(entry.index as usize));
        }
        for multiplier in postponed.drain(..) {
            if self.is_worth_searching(multiplier, sum) {
                self.subtract_where_present(multiplier, sum);
            } else {
                self.subtract_line(multiplier, sum);
            }
        }
        self.postponed = postponed;
        Ok(())
    }

    fn is_worth_searching(&self, multiplier: Entry<T>, sum: &Accumulator<T>) -> bool {
        let line = self.lines[multiplier.index as usize];
        line.copy_len > 0 && line.len as usize > LOPSIDED * sum.indices().len()
    }

    fn subtract_line(&mut self, multiplier: Entry<T>, sum: &mut Accumulator<T>) {
        let len = self.lines[multiplier.index as usize].len as usize;
        self.visit(multiplier.index, len, |entry| {
            let (term, level) = product(multiplier, entry);
            sum.add(entry.index as usize, -term, level)
        });
    }

    fn subtract_where_present(&self, multiplier: Entry<T>, sum: &mut Accumulator<T>) {
        let line = self.lines[multiplier.index as usize];
        let by_index = &self.entries[line.end..][..line.copy_len as usize];
        for k in 0..sum.indices().len() {
            let index = sum.indices()[k];
            if let Ok(place) = by_index.binary_search_by_key(&index, |entry| entry.index) {
                let (term, level) = product(multiplier, by_index[place]);
                sum.add(index as usize, -term, level);
            }
        }
    }

    /// Visits the first `count` entries of a line, and removes those that are no longer active.
    #[inline(always)]
    fn visit(&mut self, step: u32, count: usize, mut is_active: impl FnMut(Entry<T>) -> bool) {
        let line = &mut self.lines[step as usize];
        let entries = &mut self.entries[line.end - line.len as usize..][..count];
        let mut removed = count;
        for k in (0..count).rev() {
            let entry = entries[k];
            if is_active(entry) {
                removed -= 1;
                entries[removed] = entry;
            }
        }
        line.len -= removed as u32;
    }

    /// The memory of the lines and links, and of the crossings that they will become.
    pub fn bytes(&self) -> usize {
        let crossings = self.entries.len() * (size_of::<u32>() + size_of::<T>());
        size_of_val(&*self.lines)
            + size_of_val(&*self.entries)
            + size_of_val(&*self.links)
            + crossings
    }

    /// The crossings as the rows of a matrix, numbered by step.
    pub fn into_crossings(self) -> Csr<T> {
        let (offsets, mut steps, mut values) = self.taken;
        memory::shrink(&mut steps);
        memory::shrink(&mut values);
        Csr::new(self.lines.len(), offsets, steps, values)
    }
}

/// The term that two entries contribute, and the level of the fill that they cause.
#[inline(always)]
fn product<T: Real>(a: Entry<T>, b: Entry<T>) -> (T, u32) {
    (a.value * b.value, a.level.max(b.level) + 1)
}
