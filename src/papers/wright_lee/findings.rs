//! What the paper's commands show beside their verdicts.

use serde_json::{Value, json};

use super::verdicts::PaperVerdicts;
use crate::arith::Rational;
use crate::arith::decimal::{Round, brief, significant};
use crate::output::book::{Book, Paragraph, Sheet};
use crate::output::json::{conditions, outward, with};
use crate::output::table::{Cell, Table, Tone};
use crate::output::{Numbers, claims};
use crate::papers::wright_lee::first_step::FirstStep;
use crate::papers::wright_lee::recurrence::{Conditions, QUADRUPLET, Quadruplet};

#[derive(Clone, Debug, Default)]
pub struct Findings {
    pub conditions: Option<Conditions>,
    pub quadruplets: Vec<Quadruplet>,
    pub first_step: Option<FirstStep>,
}

impl PaperVerdicts {
    pub fn book(&self, numbers: Numbers) -> Book {
        let mut book = claims::book(&self.verdicts, numbers);
        for line in book.sheets.iter_mut().flat_map(|sheet| &mut sheet.legend) {
            *line += " That budget is ours; the paper gives no number.";
        }
        for ((sheet, section), findings) in book.sheets.iter_mut().zip(&self.verdicts.sections).zip(&self.findings) {
            add_table(sheet, section.instance.n(), findings);
            sheet.problem = sheet.problem.take().map(|problem| with_findings(problem, findings, numbers));
        }
        book
    }
}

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

fn add_table(sheet: &mut Sheet, n: usize, findings: &Findings) {
    let Some((readable, mut exact)) = table(findings, false).zip(table(findings, true)) else { return };
    // After the heading and the verdicts.
    sheet.paragraphs.insert(2, Paragraph::Table(readable.clone(), Vec::new()));
    sheet.tables.push(("findings".into(), readable));
    exact.header.insert(0, "n".into());
    exact.rows.iter_mut().for_each(|row| row.insert(0, Cell::number(n)));
    sheet.asked_for = Some(exact);
}

fn recurrence(found: &Conditions, numbers: Numbers) -> Value {
    json!({
    "rho_bar": numbers.rational(&found.rho_bar),
    "measured": found.is_measured,
    "rho_hat": numbers.rational(&found.rho_hat),
    "conditions": conditions(&found.unmet),
    })
}

fn quadruplet(t: usize, row: &Quadruplet, numbers: Numbers) -> Value {
    let mut object = json!({});
    for ((name, _), (value, bound)) in QUADRUPLET.iter().zip(row) {
        object[name] =
            json!({"value": numbers.enclosure(&outward(value)), "bound": numbers.enclosure(&outward(bound))});
    }
    with(object, [("t", t.into())])
}

fn first_step(step: &FirstStep, numbers: Numbers) -> Value {
    let each = step
        .steps
        .iter()
        .map(|(after, bound)| json!({"f1": numbers.rational(after), "bound": numbers.rational(bound)}));
    json!({
    "f0": numbers.rational(&step.before),
    "expected_f1": numbers.rational(&step.mean),
    "printed_bound": numbers.rational(&step.printed_bound),
    "corrected_bound": numbers.rational(&step.corrected_bound),
    "steps": each.collect::<Value>(),
    })
}

fn with_findings(problem: Value, findings: &Findings, numbers: Numbers) -> Value {
    let quadruplets: Vec<Value> =
        (1..).zip(&findings.quadruplets).map(|(t, row)| quadruplet(t, row, numbers)).collect();
    with(
        problem,
        [
            ("recurrence", findings.conditions.as_ref().map(|found| recurrence(found, numbers)).into()),
            ("quadruplets", Some(quadruplets).filter(|rows| !rows.is_empty()).into()),
            ("first_iteration", findings.first_step.as_ref().map(|step| first_step(step, numbers)).into()),
        ],
    )
}
