//! Theoretical against exact factors: for the problem, against δ, and against n.

use itertools::Itertools;

use super::{Block, Chapter, Reporter};
use crate::api::rates::{Assurance, RateComparison};
use crate::api::theory::{Hypotheses, TheoryBound};
use crate::arith::decimal::{brief, float_text};
use crate::arith::rational::to_float;
use crate::arith::{Rational, fraction};
use crate::error::Result;
use crate::model::{Instance, Order, Problem};
use crate::output::plot::{Axis, Line, Plot, Series, Status};
use crate::output::{Numbers, rates};
use crate::papers::wright_lee::InThePaper;
use crate::papers::wright_lee::family::Family;
use crate::papers::wright_lee::theory::{rpcd_bounds, section_four_bounds};
use crate::rate::Rate;

const SIZES: [usize; 12] = [2, 3, 4, 6, 8, 12, 16, 24, 35, 50, 70, 100];
/// In thousandths.
const DELTAS: [u32; 9] = [1, 2, 5, 10, 20, 50, 100, 200, 500];

/// One problem of a sweep.
struct FactorSample {
    x: f64,
    delta: f64,
    rates: Vec<Rate>,
    bounds: Vec<TheoryBound>,
}

/// What a plot divides the decrease by.
type Unit = fn(&FactorSample) -> f64;

pub fn fill(reporter: &Reporter, chapter: &mut Chapter) -> Result<()> {
    let (instance, problem) = (&reporter.instance, &reporter.instance.problem);
    let comparison = RateComparison::new(
        reporter.job,
        instance,
        &reporter.point,
        &reporter.orders,
        Assurance::proved_if(reporter.proves(problem.n())),
    )?;
    chapter.findings = findings(&comparison);
    introduce(instance, chapter);
    chapter.table(
        "factors",
        "The exact factors. The last three columns have the status of their row, unless marked $\\approx$.",
        comparison.factor_table(),
    );
    for factor in &comparison.factors {
        let notes = comparison.notes(factor).join("; ");
        match factor.rate {
            Err(_) => chapter.prose(format!("{} is undecided: {notes}.", factor.order.title())),
            Ok(_) if !notes.is_empty() => chapter.prose(format!("For {}, {notes}.", factor.order.title())),
            Ok(_) => {}
        }
    }
    comparison.nullity_line().into_iter().for_each(|line| chapter.prose(line));
    if !comparison.bounds.is_empty() {
        let scaling = if problem.parameters().is_none() {
            " The bounds use this matrix's own eigenvalues, at unit diagonal where the factor allows it."
        } else {
            ""
        };
        let caption = format!(
            "The theory's formulas. The ratio is the exact decrease $1 - \\rho$ over the theory's, and has the status of $\\rho$.{scaling}"
        );
        chapter.table("bounds", caption, comparison.bound_table());
    }
    chapter.data = vec![
        ("rates", rates::sheet(&comparison, Numbers::Exact).rows.into()),
        ("problem", Numbers::Exact.problem(instance)),
    ];
    chapter.is_short = comparison.falls_short();
    let family = problem.in_paper_form().filter(|_| instance.iteration.is_plain());
    if let Some(Err(reason)) = family.map(|family| sweeps(reporter, &family, chapter)) {
        chapter.leave_out("A plot", &reason);
    }
    Ok(())
}

fn introduce(instance: &Instance, chapter: &mut Chapter) {
    if instance.iteration.is_plain() {
        chapter.prose("With exact line search on $f(x) = \\tfrac12 x^\\top A x$, an epoch in the order of a permutation matrix $P$ multiplies $x$ by $P C_P P^\\top$, where $C_P$ is the matrix of a cyclic epoch on $P^\\top A P$. The expected objective after $t$ epochs of RPCD is $\\tfrac12 x_0^\\top \\bar A^{(t)} x_0$, where $x_0$ is the start, $\\bar A^{(0)} = A$, and");
        chapter.blocks.push(Block::Formula(
            r"\bar A^{(t)} = \mathrm{E}_P \left[ P C_P^\top P^\top \bar A^{(t-1)} P C_P P^\top \right].".into(),
        ));
    } else {
        chapter.prose("The paper's bounds are about the exact line search on a positive definite matrix, and do not apply here. An epoch multiplies $x$ by the product $T$ of its steps. The expected objective after $t$ epochs of RPCD is $\\tfrac12 x_0^\\top \\bar A^{(t)} x_0$, where $x_0$ is the start, $\\bar A^{(0)} = A$, and");
        chapter
            .blocks
            .push(Block::Formula(r"\bar A^{(t)} = \mathrm{E} \left[ T^\top \bar A^{(t-1)} T \right].".into()));
    }
    chapter.prose("The contraction factor $\\rho$ is the spectral radius of this map, and likewise for RCD (independent draws) and CCD (one fixed order). The one-epoch worst case is the least $q$ with $\\bar A^{(1)} \\preceq qA$.");
}

/// Whether three digits of what is derived from the factor are known.
fn is_sharp(rate: &Rate) -> bool {
    rate.uncertainty() < 1e-4 * (1.0 - rate.value)
}

fn times_as_many(slow: &Rate, fast: &Rate) -> Option<String> {
    Some(float_text(slow.epochs_per_digit()? / fast.epochs_per_digit()?, 3))
        .filter(|_| is_sharp(slow) && is_sharp(fast))
}

fn findings(comparison: &RateComparison) -> Vec<String> {
    let is_main = |order: Order| order != Order::RcdWeighted || comparison.factors.len() == 1;
    let known = comparison
        .factors
        .iter()
        .filter(|factor| is_main(factor.order))
        .filter_map(|factor| factor.rate.as_ref().ok())
        .sorted_by(|a, b| a.value.total_cmp(&b.value))
        .collect_vec();
    let listed = known.iter().map(|rate| format!("{:.6} for {}", rate.value, rate.order.title())).join(", ");
    let mark = known.iter().map(|rate| rate.status()).max().unwrap_or(Status::Float).name();
    let mut findings = Vec::new();
    if let (Some(fastest), Some(slowest)) = (known.first(), known.last()) {
        let lead = times_as_many(slowest, fastest).filter(|_| known.len() > 1).map(|times| {
            format!(" {} needs {times} times as many epochs as {}.", slowest.order.title(), fastest.order.title())
        });
        findings.push(format!(
            "In the long run an epoch multiplies the expected objective by {listed} ({mark}).{}",
            lead.unwrap_or_default()
        ));
    }
    let divergent =
        known.iter().filter(|rate| rate.is_divergent() == Some(true)).map(|rate| rate.order.title()).join(", ");
    findings.extend(
        (!divergent.is_empty()).then(|| format!("Divergent, with a factor of 1 or more: {divergent} ({mark}).")),
    );
    let missing =
        comparison.factors.iter().filter_map(|factor| Some((factor.order.title(), factor.rate.as_ref().err()?)));
    findings.extend(missing.take(1).map(|(order, reason)| format!("The factor of {order} is undecided: {reason}.")));
    let applicable = comparison
        .bounds
        .iter()
        .filter(|bound| bound.hypotheses == Hypotheses::Met && Order::MAIN.contains(&bound.order));
    let ratios = applicable.filter_map(|bound| {
        Some(format!(
            "{} times what {} guarantees for {}",
            float_text(bound.ratio(comparison.rate(bound.order).filter(|rate| is_sharp(rate))?)?, 3),
            bound.name.split(':').next()?,
            bound.order.title()
        ))
    });
    findings.extend(
        Some(ratios.into_iter().join("; "))
            .filter(|ratios| !ratios.is_empty())
            .map(|ratios| format!("The exact decrease per epoch is {ratios} ({mark}).")),
    );
    findings
}

fn sweeps(reporter: &Reporter, family: &Problem, chapter: &mut Chapter) -> Result<()> {
    let Some(parameters) = family.parameters() else { return Ok(()) };
    reporter.admit_part(3.0)?;
    let sample = |(x, family): &(f64, Family)| {
        let problem = family.clone().build()?;
        let bounds = rpcd_bounds(&problem, Hypotheses::None)
            .into_iter()
            .chain(section_four_bounds(&problem, &reporter.side_settings())?)
            .collect();
        Ok(FactorSample {
            x: *x,
            delta: problem.delta().map_or(1.0, to_float),
            rates: reporter.side_rates(&problem)?,
            bounds,
        })
    };
    let with = |n: usize, delta: Rational| Family::new(n).delta(delta).eps(parameters.eps.clone());
    let n = family.n();
    let by_delta =
        DELTAS.map(|delta| (f64::from(delta) / 1000.0, with(n, fraction(delta, 1000)).d(parameters.d.clone())));
    let by_n = SIZES
        .into_iter()
        .filter(|&n| parameters.delta < fraction(n, n - 1))
        .map(|n| (n as f64, with(n, parameters.delta.clone())))
        .collect_vec();
    let eps = brief(&parameters.eps);
    let sweeps = [
        (["decrease-by-delta", "ratio-by-delta"], "δ", format!("n = {n}, ε = {eps}"), by_delta.as_slice()),
        (["decrease-by-n", "ratio-by-n"], "n", format!("δ = {}, ε = {eps}", brief(&parameters.delta)), by_n.as_slice()),
    ];
    for ([whole, near], variable, fixed, families) in sweeps {
        let samples = reporter.stage(&format!("factors against {variable}"), families, sample)?;
        if let Some(FactorSample { x: n, rates, .. }) = samples.last().filter(|_| variable == "n") {
            let sentence = |(rcd, ccd)| {
                format!(
                    "At n = {n} with the same δ and ε, RCD needs {rcd} times as many epochs as RPCD, and CCD {ccd} times ({}).",
                    rates[0].status().name()
                )
            };
            chapter
                .findings
                .extend(times_as_many(&rates[1], &rates[0]).zip(times_as_many(&rates[2], &rates[0])).map(sentence));
        }
        let exact = |k: usize, scale: Unit| {
            let points = samples.iter().map(|sample| {
                (sample.x, sample.rates[k].decrease().unwrap_or(f64::NAN) / scale(sample), sample.rates[k].status())
            });
            Series::new(format!("{}, exact", Order::MAIN[k].title()), k, Line::Solid, points)
        };
        let theory = |id: &str, line: Line, scale: Unit| {
            let of = |sample: &'_ FactorSample| {
                sample.bounds.iter().find(|bound| bound.id == id).cloned().expect("the family has every bound")
            };
            let first = of(&samples[0]);
            let style = Order::MAIN.iter().position(|&order| order == first.order).unwrap_or(0);
            Series::new(
                format!("{}, {}", first.order.title(), first.name),
                style,
                line,
                samples.iter().map(|sample| (sample.x, of(sample).decrease() / scale(sample), Status::Formula)),
            )
        };
        let (one, delta): (Unit, Unit) = (|_| 1.0, |sample| sample.delta);
        let series = vec![
            exact(1, one),
            exact(0, one),
            exact(2, one),
            theory("theorem-3.9", Line::Dashed, one),
            theory("eq-4.3", Line::Dashed, one),
        ];
        let spacing = if variable == "n" { " $d$ is evenly spaced at each $n$." } else { "" };
        let plot = Plot {
            title: format!("Decrease per epoch; {fixed}"),
            x: Axis::log(variable),
            y: Axis::log("1 − ρ"),
            series,
        };
        chapter.plot(
            whole,
            format!("Higher is faster. Theory is dashed, and is drawn also where its hypotheses fail.{spacing}"),
            plot,
        );
        let bounds = [
            ("theorem-3.9", Line::Dashed),
            ("benchmark", Line::Dotted),
            ("eq-4.1", Line::Dashed),
            ("eq-4.2", Line::Dotted),
        ]
        .map(|(id, line)| theory(id, line, delta));
        let series = [exact(0, delta), exact(1, delta)].into_iter().chain(bounds).collect();
        chapter.plot(
            near,
            "The two random orders close up, in units of $\\delta$.",
            Plot {
                title: format!("RPCD and RCD; {fixed}"),
                x: Axis::log(variable),
                y: Axis::linear("(1 − ρ) / δ"),
                series,
            },
        );
    }
    Ok(())
}
