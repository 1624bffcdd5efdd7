//! The tables that the paper's commands show beside their verdicts.

use crate::api::paper::Findings;
use crate::api::verdicts::Section;
use crate::arith::Rational;
use crate::arith::decimal::{Round, brief, significant};
use crate::output::book::{Paragraph, Sheet};
use crate::output::table::{Cell, Table, Tone};
use crate::papers::wright_lee::first_step::FirstStep;
use crate::papers::wright_lee::recurrence::{QUADRUPLET, Quadruplet};

fn quadruplet_table(quadruplets: &[Quadruplet], digits: usize) -> Table {
    let header =
        QUADRUPLET.iter().flat_map(|(_, symbol)| [format!("{symbol}\u{302}"), format!("bound on {symbol}\u{302}")]);
    let row = |(t, quadruplet): (usize, &Quadruplet)| {
        let values = quadruplet.iter().flat_map(|(value, bound)| [value, bound]);
        let cells = values.map(|value| Cell::number(significant(&value.middle(), digits, Round::Nearest)));
        [Cell::number(t)].into_iter().chain(cells).collect()
    };
    Table::new(["t".to_string()].into_iter().chain(header), (1..).zip(quadruplets).map(row))
}

pub fn first_step_table(step: &FirstStep, write: impl Fn(&Rational) -> String, with_coordinates: bool) -> Table {
    let row = |name: String, after: &Rational, bound: &Rational| {
        let verdict = if after <= bound { Cell::toned("yes", Tone::Good) } else { Cell::toned("no", Tone::Bad) };
        let numbers = [&step.before, after, &(&step.before - after), bound].map(|value| Cell::number(write(value)));
        [name.into()].into_iter().chain(numbers).chain([verdict]).collect()
    };
    let means = [
        row("mean; (3.38) as printed".into(), &step.mean, &step.printed_bound),
        row("mean; (3.38) corrected".into(), &step.mean, &step.corrected_bound),
    ];
    let each = (1..)
        .zip(&step.steps)
        .filter(|_| with_coordinates)
        .map(|(i, (after, bound))| row(format!("i = {i}; (3.37)"), after, bound));
    Table::new(
        ["step; bound", "f(x⁰)", "f(x¹)", "decrease", "bound on f(x¹)", "within it"],
        means.into_iter().chain(each),
    )
}

/// No command asks for both.
fn table(findings: &Findings, exact: bool) -> Option<Table> {
    if !findings.quadruplets.is_empty() {
        return Some(quadruplet_table(&findings.quadruplets, if exact { 17 } else { 6 }));
    }
    let write = |value: &Rational| if exact { value.to_string() } else { brief(value) };
    findings.first_step.as_ref().map(|step| first_step_table(step, write, true))
}

pub fn add(sheet: &mut Sheet, section: &Section) {
    let Some(findings) = &section.paper else { return };
    let Some((readable, mut exact)) = table(findings, false).zip(table(findings, true)) else { return };
    sheet.paragraphs.push(Paragraph::Table(readable.clone(), Vec::new()));
    sheet.tables.push(("findings".into(), readable));
    exact.header.insert(0, "n".into());
    exact.rows.iter_mut().for_each(|row| row.insert(0, Cell::number(section.instance.n())));
    sheet.asked_for = Some(exact);
}
