//! Every claim with its verdict, and the errata with their witnesses.

use itertools::Itertools;

use super::Chapter;
use crate::api::SweepPoint;
use crate::api::verdicts::Verdicts;
use crate::arith::decimal::brief;
use crate::error::Result;
use crate::output::claims::{SUMMARY_HEADER, summary_cells};
use crate::output::table::{Cell, Table};
use crate::output::tally::Standing;
use crate::output::{Numbers, Render};
use crate::papers::wright_lee::catalogue::{Group, of_groups};
use crate::papers::wright_lee::verdicts::{PaperVerdicts, check, expose};
use crate::papers::wright_lee::{InThePaper, Paper};
use crate::prove::instance::Options;
use crate::prove::outcome::{Outcome, Verdict};
use crate::prove::witness::Witness;

pub fn run(paper: &Paper, point: &SweepPoint) -> Result<PaperVerdicts> {
    let entries = of_groups(&Group::ALL, &[""; 0])?;
    let mut found = PaperVerdicts::default();
    found.add(check(paper, &entries, point, &Options::default())?);
    let run = &mut found.verdicts;
    if paper.session.problem().parameters().is_some() && paper.session.instance.iteration.is_plain() {
        expose(&entries, &run.failed_ids(), run, &paper.session.settings, &Options::default())?;
    } else {
        run.sections[0].outcomes.retain(|outcome| outcome.verdict != Verdict::NotApplicable);
    }
    Ok(found)
}

/// The errata that were confirmed, or the remarks.
fn to_the_letter(run: &Verdicts, are_remarks: bool) -> Table {
    let mut table = Table::new(["paper", "claim", if are_remarks { "remark" } else { "what is wrong" }, "witness"], []);
    for section in &run.sections {
        for outcome in
            section.outcomes.iter().filter(|outcome| outcome.is_refuted_erratum() && outcome.is_remark() == are_remarks)
        {
            let lines = outcome.witness.as_ref().map(Witness::lines).unwrap_or_default();
            let elsewhere = section.exposes_errata.then(|| section.instance.describe());
            let witness = lines.into_iter().chain(elsewhere).filter(|part| !part.is_empty()).join("; ");
            let note = outcome.about.erratum.as_ref().map(|erratum| erratum.note.clone());
            table.rows.push(
                [
                    outcome.about.citation.clone().unwrap_or_default(),
                    outcome.id.clone(),
                    note.unwrap_or_default(),
                    witness,
                ]
                .map(Cell::from)
                .into(),
            );
        }
    }
    table
}

pub fn chapter(found: &PaperVerdicts) -> Chapter {
    let run = &found.verdicts;
    let mut chapter = Chapter::new("The paper's claims");
    let (section, book) = (&run.sections[0], found.book(Numbers::Exact));
    let mut finding = format!("The paper's claims, checked at n = {}: {}.", section.instance.n(), book.ticks().line());
    if book.ticks().count(Standing::Fails) > 0 {
        let failing = run.outcomes().filter(|outcome| outcome.verdict == Verdict::Fails && !outcome.is_erratum());
        finding += &format!(" Those that fail: {}.", failing.map(|outcome| &outcome.id).join(", "));
    }
    chapter.findings.push(finding);

    let (errata, remarks) = (to_the_letter(run, false), to_the_letter(run, true));
    if !errata.rows.is_empty() {
        chapter.table("errata", "Statements that are false as printed. Each refutation is proved, and a corrected form is among the claims below.", errata);
    }

    if !remarks.rows.is_empty() {
        chapter.table("remarks", "These are no errors. They are approximations and turns of phrase that would be false if they were read to the letter.", remarks);
    }

    let row = |outcome: &Outcome| {
        let failure = outcome
            .witness
            .as_ref()
            .filter(|_| outcome.verdict == Verdict::Fails && !outcome.is_erratum())
            .map(|witness| witness.lines().join("; "));
        let about = outcome.about.title.iter().chain(&outcome.reason()).chain(&failure).join("; ");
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
    let json = book.json();
    chapter.data = vec![("results", json["results"].clone()), ("problems", json["problems"].clone())];
    chapter
}
