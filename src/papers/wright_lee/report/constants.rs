//! The hidden constants of Lemmas 3.3 to 3.5 against n.

use itertools::Itertools;

use super::{Chapter, PROVED_N, Reporter};
use crate::api::verdicts::Section;
use crate::arith::decimal::{Round, brief, float_text, significant};
use crate::arith::rational::to_float;
use crate::error::Result;
use crate::model::Instance;
use crate::output::plot::{Axis, Line, Plot, Series, Status};
use crate::output::table::{Cell, Table};
use crate::papers::wright_lee::catalogue::{Group, select};
use crate::papers::wright_lee::family::Family;
use crate::papers::wright_lee::{InThePaper, Paper};
use crate::prove::instance::{Ends, Options};
use crate::prove::outcome::{Constant, Verdict};

const SIZES: [usize; 9] = [2, 4, 6, 10, PROVED_N, 25, 40, 64, 100];
/// In the order of the catalogue.
const CLAIMS: [(&str, &str); 7] = [
    ("lemma-3.3/remainder", "3.3 remainder"),
    ("lemma-3.3/bound", "3.3 bound"),
    ("lemma-3.4/remainder", "3.4 remainder"),
    ("lemma-3.4/bound", "3.4 bound"),
    ("lemma-3.5/remainder", "(3.20) remainder"),
    ("lemma-3.5/bound", "(3.21) bound"),
    ("lemma-3.5/ones", "(3.22) bound"),
];

/// For each of the claims, the constant that is proved to serve every n and all of the regime.
fn uniform_constants(theorems: &Section) -> Option<Vec<Option<Constant>>> {
    let proved =
        |id: &str| theorems.outcomes.iter().find(|outcome| outcome.id == id && outcome.verdict == Verdict::Holds);
    CLAIMS.iter().map(|(id, _)| proved(id).map(|outcome| outcome.constant.clone())).collect()
}

pub fn fill(reporter: &Reporter, theorems: Option<&Section>, chapter: &mut Chapter) -> Result<()> {
    reporter.admit_part(6.0)?;
    let largest = SIZES[SIZES.len() - 1];
    // The problem's own δ and ε serve only if (1.14) lasts to the largest n.
    let own = reporter
        .instance
        .problem
        .parameters()
        .map(|parameters| Family::new(largest).delta(parameters.delta.clone()).eps(parameters.eps.clone()));
    let at_largest = own
        .and_then(|family| family.build().ok())
        .filter(|problem| problem.parameters().is_some_and(|parameters| parameters.outside_regime().is_empty()));
    let at_largest = at_largest.map_or_else(|| Family::new(largest).build(), Ok)?;
    let parameters = at_largest.parameters().expect("built from the family");
    let entries = select(Group::Lemmas.entries(), &CLAIMS.map(|(id, _)| id))?;
    let measure = |&n: &usize| -> Result<Vec<Option<Constant>>> {
        let (problem, settings) = (
            Family::new(n).delta(parameters.delta.clone()).eps(parameters.eps.clone()).build()?,
            reporter.side_settings(),
        );
        let paper = Paper::new(&Instance::of(&problem), &settings)?;
        if !reporter.proves(n) {
            return entries.iter().map(|&entry| paper.estimate(entry, Ends::Both)).collect();
        }
        Ok(paper.check_all(&entries, &Options::default())?.into_iter().map(|outcome| outcome.constant).collect())
    };
    let constants = reporter.stage("the hidden constants", &SIZES, measure)?;

    let setting = format!("δ = {}, ε = {}", brief(&parameters.delta), brief(&parameters.eps));
    chapter.prose(format!(
        "The paper writes $\\rho_1$ for a number of modest size that does not depend on $n$. These are the least values that make each statement true, at {setting} \
         and evenly spaced $d$. A remainder is measured against $I$ plus the matrix of ones, and the least $\\rho_1$ of the paper's own form lies between half of this constant \
         and all of it. Where a statement is for every $v$, the constant is known only within a range. The budget of {} that claims are held to is ours; the paper gives no number.",
        brief(&reporter.settings.rho)
    ));
    let upper = |size: usize, claim: usize| Some(to_float(constants[size][claim].as_ref()?.upper.as_ref()?));
    for (name, title, of_remainders) in
        [("remainder-constants", "Remainders", true), ("bound-constants", "Bounds", false)]
    {
        let claims = CLAIMS.iter().positions(|(id, _)| id.ends_with("/remainder") == of_remainders);
        let series = claims.enumerate().map(|(style, claim)| {
            let points = SIZES
                .iter()
                .enumerate()
                .filter_map(|(size, &n)| Some((n as f64, upper(size, claim)?, Status::of(reporter.proves(n)))));
            Series::new(CLAIMS[claim].1, style, Line::Solid, points)
        });
        let plot = Plot {
            title: format!("{title}; {setting}"),
            x: Axis::log("n"),
            y: Axis::linear("least constant (upper end)"),
            series: series.collect(),
        };
        chapter.plot(name, format!("The {} of Lemmas 3.3 to 3.5.", title.to_lowercase()), plot);
    }
    let cell = |constant: &Option<Constant>| {
        let ends = constant.as_ref().and_then(|constant| {
            Some([&constant.lower, constant.upper.as_ref()?].map(|end| significant(end, 3, Round::Nearest)))
        });
        Cell::number(ends.map_or("undecided".into(), |ends| ends.iter().dedup().join(" to ")))
    };
    let rows = SIZES.iter().zip(&constants).map(|(&n, row)| {
        [Cell::number(n), Status::of(reporter.proves(n)).name().into()]
            .into_iter()
            .chain(row.iter().map(cell))
            .collect()
    });
    let uniform = theorems.and_then(uniform_constants);
    let for_all = uniform
        .iter()
        .map(|row| ["all".into(), Status::Proved.name().into()].into_iter().chain(row.iter().map(cell)).collect());
    chapter.table(
        "constants",
        "The least constants, to three digits. A row for all $n$ covers all of (1.14) and every $d$ too.",
        Table::new(["n", "status"].into_iter().chain(CLAIMS.map(|(_, name)| name)), rows.chain(for_all)),
    );

    let uppers = uniform.iter().flatten().flatten().filter_map(|constant| constant.upper.as_ref());
    if let Some(greatest) = uppers.max() {
        chapter.findings.push(format!(
            "The hidden constants of Lemmas 3.3 to 3.5 do not depend on n, as the paper says: {} serves for every n, every d and all of (1.14) (proved).",
            significant(greatest, 3, Round::Up)
        ));
        return Ok(());
    }
    let greatest = |size: usize| (0..CLAIMS.len()).filter_map(|claim| upper(size, claim)).fold(0.0, f64::max);
    let (last, overall) = (SIZES.len() - 1, (0..SIZES.len()).map(greatest).fold(0.0, f64::max));
    let growth = (0..CLAIMS.len())
        .filter_map(|claim| Some(upper(last, claim)? / upper(last - 2, claim)?))
        .filter(|ratio| ratio.is_finite())
        .fold(0.0, f64::max);
    chapter.findings.push(format!(
        "The hidden constants of Lemmas 3.3 to 3.5 are at most {} at the sizes tried, from n = {} to {largest}. From n = {} to {largest} none grows by more than {}%, so they {} (floating-point).",
        float_text(overall, 3), SIZES[0], SIZES[last - 2], ((growth - 1.0).max(0.0) * 100.0).ceil(),
        if growth < 1.1 { "look bounded independently of n, as the paper says" } else { "have not settled by then" }
    ));
    Ok(())
}
