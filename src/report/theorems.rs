//! What is proved of the lemmas for every n and over the whole regime, and the next term of each.

use itertools::Itertools;

use super::{Block, Chapter, Job, Precision};
use crate::api::subject::Subject;
use crate::api::{eval, paper};
use crate::error::Result;
use crate::language::syntax::Text;
use crate::output::claims::{SUMMARY_HEADER, summary_cells};
use crate::output::table::{Cell, Table};
use crate::papers::wright_lee::catalogue::Group;
use crate::prove::Coverage;
use crate::prove::outcome::{Outcome, Verdict};
use crate::prove::values::Found;
use crate::wording::formula::formula;

/// The sizes at which the whole regime is covered, without `--certify` and with it.
const REGION_SIZES: [usize; 2] = [3, 6];
const FOR_EVERY_N: [&str; 6] = [
    "lemma-3.1",
    "lemma-3.2/expansion",
    "lemma-3.3/expansion",
    "lemma-3.4/expansion",
    "lemma-3.5/expansion",
    "lemma-3.5/ones-expansion",
];
const FOR_THE_REGIME: [&str; 4] =
    ["lemma-3.2/remainder", "lemma-3.3/remainder", "lemma-3.4/remainder", "lemma-3.5/ones"];
/// Each lemma with the matrix that it is about, in the language and in LaTeX.
const EXPANDED: [(&str, &str, &str); 4] = [
    ("Lemma 3.3", "I", "I"),
    ("Lemma 3.4", "D", "D"),
    ("(3.20)", "one*v' + v*one'", r"\mathbf{1} v^\top + v \mathbf{1}^\top"),
    ("(3.22)", "J", r"\mathbf{1}\mathbf{1}^\top"),
];

fn subject(n: usize, coverage: Coverage) -> Subject {
    Subject { sizes: Some(vec![n]), coverage, ..Subject::default() }
}

fn outcomes(job: &Job, ids: &[&str], subject: Subject) -> Result<Vec<Outcome>> {
    let only = ids.iter().map(ToString::to_string).collect();
    let request =
        paper::Request { subject, groups: vec![Group::Lemmas], only, evidence: false, quadruplets: false, start: None };
    Ok(request.run(&job.side_settings(), &mut Vec::new())?.outcomes().cloned().collect())
}

pub fn fill(job: &Job, chapter: &mut Chapter) -> Result<()> {
    job.admit_part(1.0)?;
    job.settings.progress.stage("the lemmas for every n, and over the regime");
    let (every_n, n) =
        (Coverage { every_n: true, region: false }, REGION_SIZES[usize::from(job.precision == Precision::Proved)]);
    let identities = outcomes(job, &FOR_EVERY_N, subject(2, every_n))?;
    let remainders = outcomes(job, &FOR_THE_REGIME, subject(n, Coverage { every_n: false, region: true }))?;
    let [proved, bounded] =
        [&identities, &remainders].map(|all| all.iter().filter(|outcome| outcome.verdict == Verdict::Holds).count());
    chapter.findings.push(format!("Of the lemmas' {} identities and expansions, {proved} hold for every n. Of the {} remainders that have no v, {bounded} are bounded at n = {n} over all of (1.14) and every d (proved).", identities.len(), remainders.len()));
    let row = |outcome: &Outcome| {
        [summary_cells(outcome), vec![outcome.about.title.clone().unwrap_or_default().into()]].concat()
    };
    let caption = format!(
        "Theorems, not instances. The scope region is every $\\delta$ and $\\epsilon$ of (1.14) and every $d$, at $n = {n}$; its constant is the least that serves for them all."
    );
    chapter.table(
        "theorems",
        caption,
        Table::new(SUMMARY_HEADER.into_iter().chain(["about"]), identities.iter().chain(&remainders).map(row)),
    );
    next_terms(job, subject(2, every_n), chapter)
}

fn next_terms(job: &Job, subject: Subject, chapter: &mut Chapter) -> Result<()> {
    let content = EXPANDED.iter().map(|(_, matrix, _)| format!("M({matrix})/(1-delta)^2 + O(eps^3)")).join("\n");
    let request =
        eval::Request { subject, definitions: None, expressions: Text { name: "the report".into(), content } };
    let values = request.run(&job.side_settings(), &mut Vec::new())?.remove(0);
    let mut table = Table::new(["paper", "from n", "terms of second order"], []);
    for ((citation, _, matrix), (_, found)) in EXPANDED.into_iter().zip(values.found) {
        let Found::Formula(mut form) = found else { continue };
        form.sum = form.sum.filtered(|term| term.monomial.degree() == 2);
        chapter.prose(format!("{citation}: for every $n \\ge {}$, the terms of second order of $M({matrix})/(1 - \\delta)^2$ are (proved)", form.from_n));
        let written = formula(&form, &values.instance, "\n");
        chapter.blocks.extend(written.latex.lines().map(|line| Block::Formula(line.into())));
        table.rows.push(vec![
            citation.into(),
            Cell::number(form.from_n),
            Cell::formula(&written.text.replace('\n', " "), &written.latex.replace('\n', " ")),
        ]);
    }
    chapter.table("next-terms", "The same terms, as text of the claim language.", table);
    Ok(())
}
