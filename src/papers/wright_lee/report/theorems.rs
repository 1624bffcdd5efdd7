//! The paper as a theorem, for every n and over the whole regime, and the next term of each lemma.

use itertools::Itertools;

use super::{Block, Chapter, Reporter, Rigour};
use crate::api::eval;
use crate::engine::Work;
use crate::engine::cost::Cost;
use crate::error::Result;
use crate::output::claims::{SUMMARY_HEADER, summary_cells};
use crate::output::formula::formula;
use crate::output::table::{Cell, Table};
use crate::papers::wright_lee::commands::{THEOREMS, as_wide_as_can_be};
use crate::papers::wright_lee::recurrence::assumed_conditions_line;
use crate::papers::wright_lee::verdicts::{self, PaperVerdicts};
use crate::prove::outcome::{Outcome, Verdict};
use crate::prove::values::Evaluation;
use crate::request::{Dimensions, Request};

/// About what `verify theorems` takes.
const SECONDS: f64 = 60.0;
/// What a report in floats proves all the same, since it takes no time.
const IDENTITIES: [&str; 6] = [
    "lemma-3.1",
    "lemma-3.2/expansion",
    "lemma-3.3/expansion",
    "lemma-3.4/expansion",
    "lemma-3.5/expansion",
    "lemma-3.5/ones-expansion",
];
/// Each lemma with the matrix that it is about, in the language and in LaTeX.
const EXPANDED: [(&str, &str, &str); 4] = [
    ("Lemma 3.3", "I", "I"),
    ("Lemma 3.4", "D", "D"),
    ("(3.20)", "one*v' + v*one'", r"\mathbf{1} v^\top + v \mathbf{1}^\top"),
    ("(3.22)", "J", r"\mathbf{1}\mathbf{1}^\top"),
];

/// The verdicts of `verify theorems`.
pub fn prove(reporter: &Reporter) -> Result<PaperVerdicts> {
    let is_in_floats = reporter.precision == Rigour::Floats;
    reporter.settings.job_budget().foresee(Cost::seconds(if is_in_floats { 1.0 } else { SECONDS }), Work::Report)?;
    reporter.settings.progress.stage("the theorems for every n");
    let only = IDENTITIES.iter().filter(|_| is_in_floats).map(ToString::to_string).collect();
    let (mut request, mut settings) = (Request { only, ..Request::new(THEOREMS.name) }, reporter.side_settings());
    as_wide_as_can_be(&mut request, &mut settings)?;
    verdicts::run(&reporter.job.beside(request, settings)?)
}

pub fn fill(reporter: &Reporter, found: &PaperVerdicts, chapter: &mut Chapter) -> Result<()> {
    let theorems = &found.verdicts.sections[0];
    let holds = |outcome: &&Outcome| outcome.verdict == Verdict::Holds;
    let (all, proved) = (theorems.outcomes.len(), theorems.outcomes.iter().filter(holds).count());
    let what = match reporter.precision {
        Rigour::Floats => "identities and expansions of the lemmas",
        _ => "statements from Lemma 3.1 to Theorem 3.10, with three of our own",
    };
    chapter.findings.push(format!("Of the {all} {what}, {proved} hold for every n, all parameters and every epoch that their hypotheses allow (proved)."));
    if theorems.outcomes.iter().filter(holds).any(|outcome| outcome.id == "stronger/rate") {
        chapter.findings.push("For every n and all of (1.14), the factor of RPCD is at most (1 − δ)². The paper proves 1 − 1.4δ, and needs (3.31) for it (proved).".into());
    }
    let conditions = found.findings.iter().filter_map(|findings| findings.conditions.as_ref());
    conditions.for_each(|conditions| chapter.prose(assumed_conditions_line(conditions).replace('\n', " ")));
    let row = |outcome: &Outcome| {
        [summary_cells(outcome), vec![outcome.about.title.clone().unwrap_or_default().into()]].concat()
    };
    let caption =
        "Theorems, not instances. A constant encloses the least that serves for every $n$ and all parameters at once.";
    let table = Table::new(SUMMARY_HEADER.into_iter().chain(["about"]), theorems.outcomes.iter().map(row));
    chapter.table("theorems", caption, table);
    next_terms(reporter, chapter)
}

fn next_terms(reporter: &Reporter, chapter: &mut Chapter) -> Result<()> {
    let wanted = EXPANDED.iter().map(|(_, matrix, _)| format!("M({matrix})/(1-delta)^2 + O(eps^3)")).join("\n");
    let request = Request { wanted: Some(wanted), n: Some(Dimensions::From(2)), ..Request::new("eval") };
    let values = eval::run(&reporter.job.beside(request, reporter.side_settings())?)?.remove(0);
    let mut table = Table::new(["paper", "from n", "terms of second order"], []);
    for ((citation, _, matrix), (_, found)) in EXPANDED.into_iter().zip(values.found) {
        let Evaluation::Formula(mut form) = found else { continue };
        form.sum = form.sum.filtered(|term| term.monomial.degree() == 2);
        chapter.prose(format!("{citation}: for every $n \\ge {}$, the terms of second order of $M({matrix})/(1 - \\delta)^2$ are (proved)", form.from_n));
        let written = formula(&form, &values.instance, "\n");
        chapter.blocks.extend(written.latex.lines().map(|line| Block::Sum(line.into())));
        table.rows.push(vec![
            citation.into(),
            Cell::number(form.from_n),
            Cell::formula(&written.text.replace('\n', " "), &written.latex.replace('\n', " ")),
        ]);
    }
    chapter.table("next-terms", "The same terms, as text of the claim language.", table);
    Ok(())
}
