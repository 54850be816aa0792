//! `harrow inspect`: what matters about a matrix when choosing a method.

use std::io;

use harrow::Summary;
use serde_json::{Value, json};

use crate::activity::Activity;
use crate::arguments::Inspect;
use crate::failure::Failure;
use crate::input::System;
use crate::output;
use crate::text::{Sheet, counted, grouped};

pub fn run(arguments: &Inspect) -> Result<(), Failure> {
    let system = System::load(&arguments.source)?;
    let summary = {
        let _activity = Activity::new("Inspecting");
        system.matrix().inspect()?
    };
    match arguments.json {
        true => output::print(io::stdout(), format!("{}\n", json(&system, &summary))),
        false => output::print(io::stdout(), sheet(&system, &summary)),
    }
}

fn sheet(system: &System, a: &Summary) -> Sheet {
    let mut sheet = Sheet::default();
    let (entries, mean) = (system.entry_count(), a.entries as f64 / a.order as f64);
    sheet.line("Matrix", &system.name);
    system.file_notes.iter().for_each(|note| sheet.line("Note", note));
    sheet.line("Size", format!("{}, {}", counted(a.order, "row"), counted(entries, "entry")));
    if entries > a.entries {
        sheet.line("", format!("of which {} stored as zero", grouped(entries - a.entries)));
    }
    let (shortest, longest) = (grouped(a.shortest_row), grouped(a.longest_row));
    sheet.line("Row length", format!("{shortest} to {longest}, {mean:.1} on average"));
    sheet.line("Symmetry", symmetry(a));
    let diagonal = [a.positive_diagonal, a.negative_diagonal, a.zero_diagonal];
    sheet.line("Diagonal", signs(&diagonal));
    sheet.line("Off-diagonal", signs(&[a.positive_off_diagonal, a.negative_off_diagonal]));
    let rows = |count| match count {
        0 => "no row".into(),
        _ if count == a.order => "every row".into(),
        _ => format!("{} of {} rows", grouped(count), grouped(a.order)),
    };
    sheet.line("Dominance", format!("the diagonal dominates in {}", rows(a.dominant_rows)));
    let singular = if a.zero_sum_rows == a.order { ", so the matrix is singular" } else { "" };
    sheet.line("Row sums", format!("zero in {}{singular}", rows(a.zero_sum_rows)));
    if a.fixed_rows > 0 {
        sheet.line("Fixed values", format!("identity or penalty form in {}", rows(a.fixed_rows)));
    }
    lines(&mut sheet, "Diagnosis", &a.diagnosis);
    sheet.gap();
    match &a.mi20_refusal {
        Some(no) => sheet.line("MI20", format!("refuses it with flag {}: {}", no.flag, no.reason)),
        None => sheet.line("MI20", "accepts it"),
    }
    if let Some(suggestion) = mi20_suggestion(a) {
        sheet.line("", suggestion);
    }
    sheet.line("What to try", format!("the defaults, which begin with {}", a.advice));
    lines(&mut sheet, "Plan", &a.plan);
    sheet
}

fn lines(sheet: &mut Sheet, label: &str, texts: &[String]) {
    for (k, text) in texts.iter().enumerate() {
        sheet.line(if k == 0 { label } else { "" }, text);
    }
}

fn mi20_suggestion(a: &Summary) -> Option<&'static str> {
    const CANNOT_COARSEN: i32 = -12;
    match &a.mi20_refusal {
        None => Some("try its method with --options preset=hsl"),
        Some(no) if no.flag == CANNOT_COARSEN => Some("set its control c_fail to 2"),
        Some(_) if a.negative_diagonal == a.order => Some("solve -Ax = -b instead"),
        Some(_) => None,
    }
}

fn symmetry(a: &Summary) -> &'static str {
    match a {
        Summary { symmetric: true, .. } => "symmetric",
        Summary { symmetric_pattern: true, .. } => "unsymmetric, with a symmetric pattern",
        Summary { triangular: true, .. } => {
            "triangular; if this is half of a symmetric matrix, the banner must say \"symmetric\""
        }
        _ => "unsymmetric",
    }
}

/// From the counts of positive, negative and zero entries.
fn signs(counts: &[usize]) -> String {
    let present =
        counts.iter().zip(["positive", "negative", "zero"]).filter(|(count, _)| **count > 0);
    match &present.collect::<Vec<_>>()[..] {
        [] => "none".into(),
        [(_, sign)] => format!("all {sign}"),
        several => {
            let parts = several.iter().map(|&(&count, sign)| format!("{} {sign}", grouped(count)));
            parts.collect::<Vec<_>>().join(", ")
        }
    }
}

fn json(system: &System, a: &Summary) -> Value {
    let refusal = a.mi20_refusal.as_ref().map(|no| json!({ "flag": no.flag, "reason": no.reason }));
    json!({
        "matrix": system.name,
        "format": system.format,
        "file_notes": system.file_notes,
        "rows": a.order,
        "entries": system.entry_count(),
        "nonzeros": a.entries,
        "shortest_row": a.shortest_row,
        "longest_row": a.longest_row,
        "symmetric": a.symmetric,
        "symmetric_pattern": a.symmetric_pattern,
        "triangular": a.triangular,
        "positive_diagonal": a.positive_diagonal,
        "negative_diagonal": a.negative_diagonal,
        "zero_diagonal": a.zero_diagonal,
        "positive_off_diagonal": a.positive_off_diagonal,
        "negative_off_diagonal": a.negative_off_diagonal,
        "dominant_rows": a.dominant_rows,
        "zero_sum_rows": a.zero_sum_rows,
        "fixed_rows": a.fixed_rows,
        "mi20_refusal": refusal,
        "advice": a.advice,
        "diagnosis": a.diagnosis,
        "plan": a.plan,
    })
}
