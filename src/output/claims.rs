//! Verdicts as text and tables.

use itertools::Itertools;

use super::book::{Book, BookKind, Paragraph, Sheet};
use super::json::with;
use super::plot::Status;
use super::table::{Cell, CellRole, Table, Tone};
use super::tally::{Standing, Tally};
use super::{Numbers, claims_json};
use crate::api::verdicts::{Section, Verdicts};
use crate::arith::Rational;
use crate::arith::decimal::{Round, brief, significant};
use crate::arith::rational::{factorial, to_float};
use crate::error::excerpt;
use crate::model::describe::steps;
use crate::model::{Origin, Parameter};
use crate::prove::covers::Held;
use crate::prove::outcome::{Outcome, Scope, Verdict};
use crate::settings::Method;
use crate::words::{abridged, plural, symbol};

pub const SUMMARY_HEADER: [&str; 5] = ["claim", "paper", "verdict", "scope", "constant"];
const DATA_HEADER: [&str; 11] = [
    "id",
    "n",
    "verdict",
    "scope",
    "erratum",
    "constant_lower",
    "constant_upper",
    "citation",
    "statement",
    "note",
    "title",
];
/// Characters of a title or statement on a claim's line.
const TITLE_WIDTH: usize = 72;

pub fn book(verdicts: &Verdicts, numbers: Numbers) -> Book {
    Book { kind: BookKind::Verdicts, sheets: verdicts.sections.iter().map(|section| sheet(section, numbers)).collect() }
}

fn verdict_cell(outcome: &Outcome) -> Cell {
    let kind = if outcome.is_remark() { "remark" } else { "erratum" };
    match outcome.verdict {
        Verdict::Fails if outcome.is_remark() => Cell::toned("not to the letter (remark)", Tone::Plain),
        Verdict::Fails if outcome.is_erratum() => Cell::toned("erratum confirmed", Tone::Doubtful),
        Verdict::Holds if outcome.is_erratum() => Cell::toned(format!("holds here ({kind})"), Tone::Plain),
        Verdict::Holds => Cell::toned(outcome.verdict, Tone::Good),
        Verdict::Fails => Cell::toned(outcome.verdict, Tone::Bad),
        Verdict::Undecided => Cell::toned(outcome.verdict, Tone::Doubtful),
        Verdict::NotApplicable => Cell::toned(outcome.verdict, Tone::Quiet),
    }
}

/// The columns of `SUMMARY_HEADER`.
pub fn summary_cells(outcome: &Outcome) -> Vec<Cell> {
    let scope = match (outcome.verdict, outcome.scope()) {
        (Verdict::Holds, Scope::AllN) => format!("all-n, n ≥ {}", outcome.n),
        (Verdict::Fails, Scope::AllN) => format!("at n = {}", outcome.n),
        (Verdict::Holds, scope) | (Verdict::Fails, scope @ Scope::Instance) => scope.to_string(),
        // One counterexample refutes a claim for all parameters; it need not fail at each.
        (Verdict::Fails, _) => "at the witness".into(),
        _ => String::new(),
    };
    vec![
        Cell::from(&outcome.id),
        outcome.about.citation.clone().unwrap_or_default().into(),
        verdict_cell(outcome),
        scope.into(),
        outcome
            .constant
            .as_ref()
            .map(|constant| Cell::with_role(constant.text(6), CellRole::Figure))
            .unwrap_or_default(),
    ]
}

/// What goes under a claim's line.
fn details(outcome: &Outcome) -> Vec<String> {
    let mut lines = Vec::new();
    if let Some(witness) = outcome.witness.as_ref().filter(|_| outcome.verdict == Verdict::Fails) {
        let [sides, place] = witness.lines();
        lines.extend((!sides.is_empty()).then_some(sides));
        lines.extend((!place.is_empty()).then(|| format!("witness: {place}")));
        lines.extend(outcome.about.erratum.as_ref().map(|erratum| erratum.note.clone()));
    }
    lines.extend(outcome.replay.as_ref().map(|command| format!("replay: {command}")));
    lines.extend(premises_line(outcome));
    lines.extend(held_line(outcome));
    lines.extend(outcome.reason().iter().flat_map(|reason| reason.lines()).map(String::from));
    lines
}

fn line_cells(outcome: &Outcome) -> Vec<Cell> {
    let needs = outcome.reason().filter(|_| outcome.verdict == Verdict::NotApplicable);
    let what = needs.as_ref().or(outcome.about.title.as_ref()).unwrap_or(&outcome.about.statement);
    let what = if what.chars().count() > TITLE_WIDTH {
        what.chars().take(TITLE_WIDTH - 1).chain(['…']).collect()
    } else {
        what.clone()
    };
    let mut cells = summary_cells(outcome);
    cells[4] = Cell::with_role(rho_text(outcome).unwrap_or_default(), CellRole::Figure);
    [cells, vec![what.into()]].concat()
}

/// Which rho the verdict is about. Alone, a constant reads as if it were a factor below 1.
fn rho_text(outcome: &Outcome) -> Option<String> {
    let least = outcome.constant.as_ref()?.text(6);
    let sign = if least.starts_with('≥') {
        ""
    } else if least.starts_with('[') {
        "in "
    } else {
        "= "
    };
    let bound = if outcome.about.is_budget_strict { '<' } else { '≤' };
    let budget = outcome.budget.as_ref().map(|budget| format!(", allowed {bound} {}", brief(budget)));
    Some(format!("rho {sign}{least}{}", budget.unwrap_or_default()))
}

/// In print, a title and a place in a paper together stand for the statement.
fn word_cells(outcome: &Outcome, note: &str) -> Vec<Cell> {
    let (title, statement) = (&outcome.about.title, &outcome.about.statement);
    let role =
        if title.is_some() && outcome.about.citation.is_some() { CellRole::NotForPrint } else { CellRole::Source };
    vec![title.clone().unwrap_or_default().into(), Cell::with_role(statement, role), note.into()]
}

fn data_cells(outcome: &Outcome, note: &str) -> Vec<Cell> {
    let end = |value: Option<&Rational>, round| {
        Cell::number(value.map(|value| significant(value, 12, round)).unwrap_or_default())
    };
    let (constant, about) = (outcome.constant.as_ref(), &outcome.about);
    vec![
        Cell::from(&outcome.id),
        Cell::number(outcome.n),
        outcome.verdict.to_string().into(),
        outcome.scope().to_string().into(),
        outcome.is_erratum().to_string().into(),
        end(constant.map(|constant| &constant.lower), Round::Down),
        end(constant.and_then(|constant| constant.upper.as_ref()), Round::Up),
        about.citation.clone().unwrap_or_default().into(),
        Cell::from(&about.statement),
        note.into(),
        about.title.clone().unwrap_or_default().into(),
    ]
}

/// Adds outcomes to a sheet, each with more lines to go under it. `place` goes into the tables' notes.
pub(super) fn add_outcomes(sheet: &mut Sheet, outcomes: &[(&Outcome, Vec<String>)], place: Option<&str>) {
    let mut listing = Table::new(SUMMARY_HEADER.into_iter().chain([""]), []);
    let mut table = Table::new(SUMMARY_HEADER.into_iter().chain(["title", "statement", "note"]), []);
    let (mut under, mut data) = (Vec::new(), Table::new(DATA_HEADER, []));
    for (outcome, more) in outcomes {
        let tally = Tally::of(outcome, sheet.is_aside);
        let accusation = (tally.standing == Standing::FalseAccusation)
            .then(|| "it is marked as failing here, and does not".to_string());
        let lines = details(outcome).into_iter().chain(more.clone()).chain(accusation).collect_vec();
        let note = lines.iter().map(String::as_str).chain(place).join("; ");
        listing.rows.push(line_cells(outcome));
        under.push(if outcome.verdict == Verdict::NotApplicable && !sheet.is_aside { Vec::new() } else { lines });
        table.rows.push([summary_cells(outcome), word_cells(outcome, &note)].concat());
        data.rows.push(data_cells(outcome, &note));
        sheet.tallies.push(tally);
        sheet.undefined.push(outcome.undefined().is_some());
    }
    sheet.paragraphs.push(Paragraph::Table(listing, under));
    sheet.tables.push(("verdicts".into(), table));
    sheet.data = Some(data);
    let has_budget_of_run = |outcome: &&Outcome| !outcome.about.has_own_budget && outcome.budget.is_some();
    if let Some(outcome) = outcomes.iter().map(|(outcome, _)| *outcome).find(has_budget_of_run) {
        let budget = outcome.budget.as_ref().map(brief).unwrap_or_default();
        sheet
            .legend
            .push(format!("A constant encloses the least rho that serves, and may be at most {budget} (--rho)."));
        // A paper's constants are not meant as factors.
        sheet
            .legend
            .extend(outcome.about.citation.is_none().then(|| "To claim a contraction, add `and rho < 1`.".into()));
    }
}

fn heading(section: &Section) -> Vec<String> {
    let description =
        if section.is_about_instance { section.instance.describe() } else { format!("n = {}", section.instance.n()) };
    if section.exposes_errata {
        return vec![format!("Errata and remarks that show at other parameters: {description}")];
    }
    let first = if section.coverage.is_wide() { wide_heading(section) } else { description };
    [vec![first], section.remarks.clone()].concat()
}

fn enumeration_line(section: &Section) -> Option<String> {
    let n = section.instance.iteration.count();
    if section.cross_checked > 0 {
        let matrices = plural(section.cross_checked, "matrix", "matrices");
        return Some(format!(
            "Enumerated all {n}! = {} permutations: the {} engine gives the same {matrices}.",
            factorial(n),
            section.method
        ));
    }
    (section.method == Method::Enumerate && !section.exposes_errata)
        .then(|| format!("M is computed by enumerating all {n}! permutations."))
}

pub fn sheet(section: &Section, numbers: Numbers) -> Sheet {
    let mut sheet = Sheet { is_aside: section.exposes_errata, ..Sheet::at(&section.point) };
    sheet.lines(heading(section));
    let outcomes = section.outcomes.iter().map(|outcome| (outcome, Vec::new())).collect_vec();
    let place = section.exposes_errata.then(|| format!("at {}", section.instance.describe()));
    add_outcomes(&mut sheet, &outcomes, place.as_deref());
    sheet.lines(enumeration_line(section));

    let parameters = numbers.parameters(&section.point, &section.instance);
    for outcome in &section.outcomes {
        let row = claims_json::outcome(outcome, numbers);
        sheet.rows.push(with(row, [("exposed", section.exposes_errata.into()), ("parameters", parameters.clone())]));
        if let Some(upper) = outcome.constant.as_ref().and_then(|constant| constant.upper.as_ref()) {
            sheet.mark(&outcome.id, to_float(upper), Status::Proved);
        }
    }
    sheet.problem = Some(claims_json::section(section, numbers));
    sheet
}

/// The heading of verdicts for every n, or for a region.
fn wide_heading(section: &Section) -> String {
    let (instance, coverage) = (&section.instance, section.coverage);
    let sizes =
        if coverage.every_n { format!("every n from {}", instance.n()) } else { format!("n = {}", instance.n()) };
    let problem = match &instance.problem.origin {
        _ if !section.is_about_instance => return sizes,
        Origin::Family(member) => format!("{}, {sizes}", member.title),
        Origin::Written(text) => format!("A = {}, {sizes}", excerpt(text)),
        _ => instance.problem.describe(),
    };
    let (free, fixed): (Vec<_>, Vec<_>) =
        instance.parameters[instance.entry_count()..].iter().partition(|parameter| parameter.should_vary());
    let value = |parameter: &&Parameter| match parameter.value.as_slice() {
        _ if coverage.every_n => format!("{} = {}", symbol(&parameter.name), parameter.formula.text),
        [number] => format!("{} = {}", symbol(&parameter.name), brief(number)),
        vector => format!("{} = {}", parameter.name, abridged(vector)),
    };
    let names = free.iter().map(|parameter| symbol(&parameter.name)).join(", ");
    let free = if coverage.region {
        format!("every {names} within each claim's hypotheses")
    } else {
        format!("{names} as at a single n")
    };
    let parts = [
        Some(problem),
        Some(fixed.iter().map(value).join(", ")),
        (!names.is_empty()).then_some(free),
        match instance.relaxation.as_ref().filter(|omega| !omega.is_constant()) {
            Some(omega) => Some(format!("steps relaxed by ω = {}", omega.text)),
            None => steps(&instance.iteration),
        },
    ];
    parts.into_iter().flatten().filter(|part| !part.is_empty()).join("; ")
}

/// What a wide verdict holds fixed, if anything.
fn held_line(outcome: &Outcome) -> Option<String> {
    let scope = outcome.scope();
    let one = |(name, held): (&str, &Held)| match held.value.as_slice() {
        _ if held.formula.text == "as given" && (scope == Scope::AllN || held.value.is_empty()) => {
            format!("{} as given", symbol(name))
        }
        _ if scope == Scope::AllN => format!("{} = {}", symbol(name), held.formula.text),
        [number] => format!("{} = {}", symbol(name), brief(number)),
        vector => format!("{name} = {}", abridged(vector)),
    };
    let all = outcome.covers.held().map(one).join(", ");
    let is_wide =
        outcome.verdict == Verdict::Holds && matches!(scope, Scope::AllN | Scope::Region | Scope::AllMatrices);
    (is_wide && !all.is_empty()).then(|| format!("held fixed: {all}"))
}

/// What a proof by rules rests on.
fn premises_line(outcome: &Outcome) -> Option<String> {
    Some(outcome.premises().join(", ")).filter(|ids| !ids.is_empty()).map(|ids| format!("rests on {ids}"))
}
