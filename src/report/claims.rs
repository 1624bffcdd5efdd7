//! Every claim with its verdict, and the errata with their witnesses.

use itertools::Itertools;

use super::Chapter;
use crate::arith::decimal::brief;
use crate::error::Result;
use crate::output::claims::{SUMMARY_HEADER, failure_lines, summary_cells};
use crate::output::table::{Cell, Table};
use crate::output::{Numbers, Render};
use crate::papers::wright_lee::Paper;
use crate::papers::wright_lee::catalogue::entries;
use crate::papers::wright_lee::run::Run;
use crate::prove::instance::Options;
use crate::prove::outcome::{Outcome, Verdict};

pub fn run(paper: &Paper) -> Result<Run> {
    let entries = entries().collect_vec();
    let mut run =
        Run { sections: vec![paper.section(&entries, &Options::default())?], is_paper: true, ..Run::default() };
    if paper.session.problem.parameters().is_some() {
        run.expose_paper_errata(&entries, &paper.session.settings)?;
    } else {
        run.sections[0].outcomes.retain(|outcome| outcome.verdict != Verdict::NotApplicable);
    }
    Ok(run)
}

pub fn chapter(run: &Run) -> Chapter {
    let mut chapter = Chapter::new("The paper's claims");
    let section = &run.sections[0];
    let mut finding =
        format!("The paper's claims, checked exactly at n = {}: {}.", section.problem.n(), run.count_line());
    if run.count(Verdict::Fails) > 0 {
        let failing = run.outcomes().filter(|outcome| outcome.verdict == Verdict::Fails && !outcome.erratum);
        finding += &format!(" Those that fail: {}.", failing.map(|outcome| &outcome.id).join(", "));
    }
    chapter.findings.push(finding);

    let errata = run.sections.iter().flat_map(|section| {
        section.outcomes.iter().filter(|outcome| outcome.is_refuted_erratum()).map(move |outcome| (section, outcome))
    });
    let errata = errata.map(|(section, outcome)| {
        let [sides, place] = outcome.witness.as_ref().map(failure_lines).unwrap_or_default();
        let elsewhere = section.exposes_errata.then(|| section.problem.describe());
        let witness = [sides, place].into_iter().chain(elsewhere).filter(|part| !part.is_empty()).join("; ");
        [
            outcome.about.citation.clone().unwrap_or_default(),
            outcome.id.clone(),
            outcome.about.erratum.clone().unwrap_or_default(),
            witness,
        ]
        .map(Cell::from)
        .into()
    });
    let errata = Table::new(["paper", "claim", "what is wrong", "witness"], errata);
    if !errata.rows.is_empty() {
        chapter.table("errata", "Statements that are false as printed. Each refutation is proved, and a corrected form is among the claims below.", errata);
    }

    let row = |outcome: &Outcome| {
        let failure = outcome
            .witness
            .as_ref()
            .filter(|_| outcome.verdict == Verdict::Fails && !outcome.erratum)
            .map(|witness| failure_lines(witness).join("; "));
        let about = outcome.about.title.iter().chain(&outcome.reason).chain(&failure).join("; ");
        [summary_cells(outcome), vec![about.into()]].concat()
    };
    let budget = section.outcomes.iter().find_map(|outcome| outcome.budget.as_ref()).map(|budget| {
        format!(
            " A constant encloses the least $\\rho_1$ that serves, and may be at most {}; that budget is ours.",
            brief(budget)
        )
    });
    let caption = format!(
        "Every claim that concerns this matrix. Verdicts and constants are proved. The scope all-parameters covers every $\\delta$, $\\epsilon$ and $d$ at this $n$.{}",
        budget.unwrap_or_default()
    );
    chapter.table(
        "claims",
        caption,
        Table::new(SUMMARY_HEADER.into_iter().chain(["about"]), section.outcomes.iter().map(row))
            .without_empty_columns(),
    );
    let json = run.json(Numbers::Exact);
    chapter.data = vec![("results", json["results"].clone()), ("problems", json["problems"].clone())];
    chapter
}
