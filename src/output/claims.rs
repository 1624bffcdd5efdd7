//! Verdicts as text and tables.

use itertools::Itertools;
use serde_json::Value;

use super::table::{Cell, Table, Tone};
use super::{Numbers, Render, claims_json, plural};
use crate::arith::Rational;
use crate::arith::decimal::{Round, brief, significant};
use crate::arith::rational::factorial;
use crate::error::printable;
use crate::model::Problem;
use crate::papers::wright_lee::first_step::FirstStep;
use crate::papers::wright_lee::recurrence::{Conditions, QUADRUPLET, Quadruplet};
use crate::papers::wright_lee::run::{Run, Section};
use crate::prove::outcome::{Datum, Outcome, Scope, Verdict, Witness};
use crate::settings::Method;

pub fn verdict_cell(outcome: &Outcome) -> Cell {
    match outcome.verdict {
        Verdict::Fails if outcome.erratum => Cell::toned("refuted (erratum)", Tone::Doubtful),
        Verdict::Holds if outcome.erratum => Cell::toned("holds here (erratum)", Tone::Plain),
        Verdict::Holds => Cell::toned(outcome.verdict, Tone::Good),
        Verdict::Fails => Cell::toned(outcome.verdict, Tone::Bad),
        Verdict::Undecided => Cell::toned(outcome.verdict, Tone::Doubtful),
        Verdict::NotApplicable => Cell::toned(outcome.verdict, Tone::Quiet),
    }
}

/// The columns `claim`, `paper`, `verdict`, `scope` and `constant`.
pub fn summary_cells(outcome: &Outcome) -> Vec<Cell> {
    let scope = match (outcome.verdict, outcome.scope) {
        // One counterexample refutes a claim for all parameters; it need not fail at each.
        (Verdict::Fails, Scope::AllParameters) => "at the witness".into(),
        (Verdict::Holds | Verdict::Fails, scope) => scope.to_string(),
        _ => String::new(),
    };
    vec![
        Cell::from(&outcome.id),
        outcome.about.citation.clone().unwrap_or_default().into(),
        verdict_cell(outcome),
        scope.into(),
        outcome.constant.as_ref().map(|constant| constant.text(6)).unwrap_or_default().into(),
    ]
}

pub const SUMMARY_HEADER: [&str; 5] = ["claim", "paper", "verdict", "scope", "constant"];

/// A failure in two lines: the two sides, and where they differ.
pub fn failure_lines(witness: &Witness) -> [String; 2] {
    let field = |name: &str| witness.fields.iter().find(|(known, _)| known == name).map(|(_, datum)| datum.to_string());
    let relation = field("relation").map(|relation| relation + " ").unwrap_or_default();
    let [claimed, computed] = ["claimed", "computed"].map(|name| field(name).unwrap_or_default());
    let difference = field("difference")
        .filter(|_| claimed == computed || claimed.starts_with('≈') || computed.starts_with('≈'))
        .map(|gap| format!(", a difference of {gap}"));
    let place = witness.fields.iter().filter_map(|(name, datum)| match (name.as_str(), datum) {
        ("claimed" | "computed" | "relation" | "difference", _) => None,
        ("vector", _) => Some(format!("both sides as y'(…)y for y = {datum}")),
        (_, Datum::Variables(_)) => Some(datum.to_string()),
        ("entry" | "term" | "permutation", _) => Some(format!("{name} {datum}")),
        _ => Some(format!("{name} = {datum}")),
    });
    [
        format!("claimed {relation}{claimed}, computed {computed}{}", difference.unwrap_or_default()),
        place.into_iter().join("; "),
    ]
}

/// What goes under a claim's line.
fn details(outcome: &Outcome) -> Vec<String> {
    let mut lines = Vec::new();
    if let Some(witness) = outcome.witness.as_ref().filter(|_| outcome.verdict == Verdict::Fails) {
        let [sides, place] = failure_lines(witness);
        lines.push(sides);
        lines.extend((!place.is_empty()).then(|| format!("witness: {place}")));
        lines.extend(outcome.about.erratum.clone());
    }
    lines.extend(outcome.reason.iter().flat_map(|reason| reason.lines()).map(String::from));
    lines
}

fn listing(outcomes: &[&Outcome], extra: impl Fn(usize) -> Vec<String>, colour: bool) -> String {
    let row = |outcome: &&Outcome| {
        let needs = outcome.reason.as_ref().filter(|_| outcome.verdict == Verdict::NotApplicable);
        let what = needs.or(outcome.about.title.as_ref()).unwrap_or(&outcome.about.statement);
        let what =
            if what.chars().count() > 72 { what.chars().take(71).chain(['…']).collect() } else { what.clone() };
        [summary_cells(outcome), vec![what.into()]].concat()
    };
    let mut lines = Table::new(SUMMARY_HEADER.into_iter().chain([""]), outcomes.iter().map(row))
        .without_empty_columns()
        .lines(colour)
        .into_iter();
    let mut text = lines.next().unwrap_or_default() + "\n";
    for (place, (outcome, line)) in outcomes.iter().zip(lines).enumerate() {
        text += &(line + "\n");
        for detail in
            details(outcome).into_iter().filter(|_| outcome.verdict != Verdict::NotApplicable).chain(extra(place))
        {
            text += &format!("    {}\n", detail.chars().map(printable).collect::<String>());
        }
    }
    text
}

pub fn regime_line(problem: &Problem) -> Option<String> {
    let outside = problem.parameters()?.outside_regime();
    Some(if outside.is_empty() {
        "(1.14) holds: 0 < δ ≤ ε, ε² < δ, nε ≤ 1".into()
    } else {
        format!("(1.14) does not hold: it needs {}", outside.join(" and "))
    })
}

pub fn conditions_line(conditions: &Conditions) -> String {
    let origin = if conditions.is_measured { "the greatest constant of Theorem 3.6" } else { "set by --rho-bar" };
    let status = if conditions.unmet.is_empty() {
        "holds: ρ̂ε² ≤ δ/2, n ≥ 5".into()
    } else {
        format!("does not hold: it needs {}", conditions.unmet.join(" and "))
    };
    format!(
        "(3.31) {status}, with ρ̄ = {} ({origin}) and ρ̂ = {}",
        brief(&conditions.rho_bar),
        significant(&conditions.rho_hat, 6, Round::Nearest)
    )
}

fn enumeration_line(section: &Section) -> Option<String> {
    let n = section.problem.n();
    let confirmed =
        format!("the {} engine gives the same {}", section.method, plural(section.cross_checked, "matrix", "matrices"));
    (section.cross_checked > 0)
        .then(|| format!("Enumerated all {n}! = {} permutations: {confirmed}.", factorial(n)))
        .or_else(|| {
            (section.method == Method::Enumerate && !section.exposes_errata)
                .then(|| format!("M is computed by enumerating all {n}! permutations."))
        })
}

fn quadruplet_table(quadruplets: &[Quadruplet], digits: usize) -> Table {
    let header =
        QUADRUPLET.iter().flat_map(|(_, symbol)| [format!("{symbol}\u{302}"), format!("bound on {symbol}\u{302}")]);
    let row = |(t, quadruplet): (usize, &Quadruplet)| {
        let values = quadruplet
            .iter()
            .flat_map(|(value, bound)| [value, bound])
            .map(|value| Cell::number(significant(&value.middle(), digits, Round::Nearest)));
        [Cell::number(t)].into_iter().chain(values).collect()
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

/// The tables that were asked for beside the verdicts.
fn extra_tables(section: &Section, exact: bool) -> impl Iterator<Item = Table> {
    let quadruplets =
        (!section.quadruplets.is_empty()).then(|| quadruplet_table(&section.quadruplets, if exact { 17 } else { 6 }));
    let write = move |value: &Rational| if exact { value.to_string() } else { brief(value) };
    quadruplets.into_iter().chain(section.first_step.as_ref().map(|step| first_step_table(step, write, true)))
}

impl Run {
    pub fn count_line(&self) -> String {
        let errata = self.refuted_errata().count();
        let mut parts = vec![
            plural(self.count(Verdict::Holds), "holds", "hold"),
            plural(self.count(Verdict::Fails), "fails", "fail"),
        ];
        if !self.searches.is_empty() {
            let open = Some(self.count(Verdict::Undecided)).filter(|&count| count > 0);
            let open = open.map(|count| format!(", {count} with no counterexample found, which settles nothing"));
            return parts.remove(1) + &open.unwrap_or_default();
        }
        parts.extend((errata > 0).then(|| plural(errata, "erratum refuted", "errata refuted")));
        for (verdict, words) in [(Verdict::Undecided, "undecided"), (Verdict::NotApplicable, "not applicable")] {
            parts.extend(Some(self.count(verdict)).filter(|&count| count > 0).map(|count| format!("{count} {words}")));
        }
        parts.join(", ")
    }

    fn budget_line(&self) -> Option<String> {
        let budget = brief(
            self.outcomes()
                .find_map(|outcome| outcome.budget.as_ref().filter(|_| outcome.id != "theorem-3.9/constant"))?,
        );
        let ours = if self.is_paper { " That budget is ours; the paper gives no number." } else { "" };
        Some(format!("A constant encloses the least rho that serves, and may be at most {budget} (--rho).{ours}"))
    }

    /// Each outcome with what its line does not show.
    fn annotated(&self) -> impl Iterator<Item = (&Outcome, String)> {
        let in_sections = self.sections.iter().flat_map(|section| {
            section
                .outcomes
                .iter()
                .map(|outcome| (outcome, section.exposes_errata.then(|| format!("at {}", section.problem.describe()))))
        });
        let searched = self
            .searches
            .iter()
            .map(|(searched, replay)| (&searched.outcome, replay.as_ref().map(|command| format!("replay: {command}"))));
        in_sections
            .chain(searched)
            .map(|(outcome, extra)| (outcome, details(outcome).into_iter().chain(extra).join("; ")))
    }
}

impl Render for Run {
    fn text(&self, colour: bool) -> String {
        let mut paragraphs = Vec::new();
        for section in &self.sections {
            let mut above = vec![section.problem.describe()];
            if section.exposes_errata {
                above[0].insert_str(0, "Errata that show at other parameters: ");
            } else if self.is_paper {
                above.extend(
                    regime_line(&section.problem).into_iter().chain(section.conditions.as_ref().map(conditions_line)),
                );
            }
            paragraphs.push(above.join("\n") + "\n");
            paragraphs.push(listing(&section.outcomes.iter().collect_vec(), |_| Vec::new(), colour));
            paragraphs.extend(extra_tables(section, false).map(|table| table.text(colour)));
            paragraphs.extend(enumeration_line(section).map(|line| line + "\n"));
        }
        if !self.searches.is_empty() {
            let extra = |place: usize| {
                let (searched, replay) = &self.searches[place];
                let found = searched.counterexample.as_ref().map(|problem| {
                    format!("smallest n that fails: {}", problem.describe().replace("the given", "a random"))
                });
                let verb = if found.is_some() { "replay" } else { "replay the tightest" };
                found.into_iter().chain(replay.as_ref().map(|command| format!("{verb}: {command}"))).collect()
            };
            paragraphs.push(listing(
                &self.searches.iter().map(|(searched, _)| &searched.outcome).collect_vec(),
                extra,
                colour,
            ));
        }
        paragraphs.push(self.budget_line().into_iter().chain([self.count_line()]).join("\n") + "\n");
        paragraphs.join("\n")
    }

    fn json(&self, numbers: Numbers) -> Value {
        claims_json::run(self, numbers)
    }

    fn tables(&self) -> Vec<Table> {
        let rows = self
            .annotated()
            .map(|(outcome, note)| [vec![Cell::number(outcome.n)], summary_cells(outcome), vec![note.into()]].concat());
        let verdicts =
            Table::new(["n"].into_iter().chain(SUMMARY_HEADER).chain(["note"]), rows).without_empty_columns();
        [verdicts].into_iter().chain(self.sections.iter().flat_map(|section| extra_tables(section, false))).collect()
    }

    /// A CSV holds one table, so one that was asked for by name takes the verdicts' place.
    fn data(&self) -> Table {
        let extras =
            self.sections.iter().filter_map(|section| Some((section.problem.n(), extra_tables(section, true).next()?)));
        if let Some(table) = Table::stacked(extras) {
            return table;
        }
        let row = |(outcome, note): (&Outcome, String)| {
            let end = |value: Option<&Rational>, round| {
                Cell::number(value.map(|value| significant(value, 12, round)).unwrap_or_default())
            };
            let constant = outcome.constant.as_ref();
            vec![
                Cell::from(&outcome.id),
                Cell::number(outcome.n),
                outcome.verdict.to_string().into(),
                outcome.scope.to_string().into(),
                outcome.erratum.to_string().into(),
                end(constant.map(|constant| &constant.lower), Round::Down),
                end(constant.and_then(|constant| constant.upper.as_ref()), Round::Up),
                outcome.about.citation.clone().unwrap_or_default().into(),
                Cell::from(&outcome.about.statement),
                note.into(),
            ]
        };
        Table::new(
            [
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
            ],
            self.annotated().map(row),
        )
    }
}
