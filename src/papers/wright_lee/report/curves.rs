//! The exact expected curve over a sampled run, and the drop in the first iteration.

use super::{Chapter, Reporter};
use crate::arith::decimal::{Round, significant, to_digits};
use crate::arith::rational::to_float;
use crate::arith::{Enclosure, fraction};
use crate::engine::Engine;
use crate::engine::simulate::{Simulator, random_start};
use crate::error::Result;
use crate::model::parameter::evenly_spaced;
use crate::model::{Instance, Order};
use crate::output::plot::{Axis, Line, Plot, Series, Status};
use crate::papers::wright_lee::Paper;
use crate::papers::wright_lee::family::Family;
use crate::papers::wright_lee::findings::first_step_table;
use crate::papers::wright_lee::printed::N;

const EPOCHS: usize = 300;
/// Estimated seconds for the expected curve of one order.
const CURVE_SECONDS: f64 = 15.0;

/// Each value of a curve of ln f, relative to the first.
fn relative(curve: &[f64], status: Status) -> impl Iterator<Item = (f64, f64, Status)> {
    curve.iter().enumerate().map(move |(t, log)| (t as f64, (log - curve[0]).exp(), status))
}

fn engine_for(instance: &Instance) -> Engine {
    Engine::with_fallback(&instance.iteration, crate::settings::Method::Auto)
}

fn curve_seconds(reporter: &Reporter) -> f64 {
    CURVE_SECONDS.min(reporter.settings.seconds_per_job() / 4.0)
}

fn convergence(reporter: &Reporter, instance: &Instance, title: &str, epochs: usize) -> Result<Plot> {
    let (engine, start) = (engine_for(instance), random_start(instance.iteration.size(), reporter.seed));
    let mut series = Vec::new();
    for (style, order) in Order::MAIN.into_iter().enumerate() {
        let simulated = Simulator::new(&engine, order, &start, reporter.seed)?
            .simulate(1, epochs, 2.0 * curve_seconds(reporter))
            .run(&reporter.side_settings().job_budget())?;
        // CCD has no randomness, so its run is its expectation.
        if order != Order::Ccd {
            series.push(Series::new(
                format!("{}, one run", order.title()),
                style,
                Line::Thin,
                relative(&simulated.first_run, Status::Sampled),
            ));
        }
        series.extend(simulated.expected.iter().map(|curve| {
            Series::new(
                format!("{}, exact expectation", order.title()),
                style,
                Line::Solid,
                relative(curve, Status::Float),
            )
        }));
    }
    Ok(Plot { title: title.into(), x: Axis::linear("epoch"), y: Axis::log("f / f(x⁰)"), series })
}

fn first_iterations(reporter: &Reporter, instance: &Instance, title: &str) -> Result<Plot> {
    let (engine, start) = (engine_for(instance), random_start(instance.iteration.size(), reporter.seed));
    let series = Order::MAIN.into_iter().enumerate().map(|(style, order)| {
        let curve = Simulator::new(&engine, order, &start, reporter.seed)?.first_steps(10);
        Ok(Series::new(format!("{}, one run", order.title()), style, Line::Thin, relative(&curve, Status::Sampled)))
    });
    Ok(Plot {
        title: title.into(),
        x: Axis::linear("iteration"),
        y: Axis::log("f / f(x⁰)"),
        series: series.collect::<Result<_>>()?,
    })
}

pub fn paper_figures(reporter: &Reporter, chapter: &mut Chapter) -> Result<()> {
    reporter.admit_part(2.0)?;
    let (delta, eps) = (fraction(1, 100), fraction(1, 20));
    let family = Family::new(N).delta(delta.clone());
    let u = evenly_spaced(N)
        .iter()
        .map(|d| to_digits(&Enclosure::point(&delta / (&delta + &eps * d)).root(2).lower, 6, Round::Nearest))
        .collect();
    let figures = [
        (
            "figure-1",
            "Figure 1: (1.11), n = 100, δ = 0.01",
            family.clone().eps(fraction(0, 1)).build()?,
            "The matrix that every permutation leaves alone.",
        ),
        (
            "figure-2a",
            "Figure 2a: (1.13), δ = 0.01, ε = 0.05",
            family.clone().eps(eps).build()?,
            "With $d$ evenly spaced.",
        ),
        (
            "figure-2b",
            "Figure 2b: (1.12), δ = 0.01, ε = 0.05",
            family.u(u).build()?,
            "With $u_i^2 = \\delta/(\\delta + \\epsilon d_i)$ to six digits of $u_i$, as in (2.1).",
        ),
    ];
    let plots = reporter.stage("the paper's figures", &figures, |(_, title, problem, _)| {
        convergence(reporter, &Instance::of(problem), title, EPOCHS)
    })?;
    chapter.prose(format!("The paper plots single runs. Here the expectation over all $100!$ orders lies over such a run. The start has standard normal entries, from seed {}.", reporter.seed));
    figures.iter().zip(plots).for_each(|((name, _, _, caption), plot)| chapter.plot(name, *caption, plot));

    let problem = &Instance::of(&figures[1].2);
    let step = Paper::new(problem, &reporter.side_settings())?.first_step(&random_start(N, reporter.seed))?;
    let mut plot = first_iterations(reporter, problem, "The first iterations of Figure 2a")?;
    let share = |value: &crate::arith::Rational| to_float(&(value / &step.before));
    plot.series.push(Series::new(
        "exact expectation after one step",
        4,
        Line::Solid,
        [(1.0, share(&step.mean), Status::Proved)],
    ));
    plot.series.push(Series::new(
        "its bound (3.38), corrected",
        3,
        Line::Dashed,
        [0.0, 10.0].map(|x| (x, share(&step.corrected_bound), Status::Formula)),
    ));
    chapter.plot(
        "first-iteration",
        "One step on any coordinate removes most of the part of $f$ that lies along the vector of ones.",
        plot,
    );
    let table = first_step_table(&step, |value| significant(value, 6, Round::Nearest), false);
    chapter.table(
        "first-iteration-bounds",
        "The first iteration of Figure 2a against Theorem 3.10. All values are proved.",
        table,
    );
    Ok(())
}

pub fn own_matrix(reporter: &Reporter, chapter: &mut Chapter) -> Result<()> {
    reporter.settings.progress.stage("expected curves");
    let engine = engine_for(&reporter.instance);
    let affordable = |order: Order| {
        let cost = engine.in_floats(order, &order.schedule(&engine.iteration)).ok()?.cost;
        Some((curve_seconds(reporter) / cost.seconds) as usize).filter(|&epochs| epochs >= 10)
    };
    let epochs = Order::MAIN.into_iter().filter_map(affordable).chain([100]).min().unwrap_or(100);
    chapter.prose(format!(
        "The start has standard normal entries, from seed {}. An expectation that is out of reach is left out.",
        reporter.seed
    ));
    chapter.plot(
        "convergence",
        "The expectation over all orders, over a single run.",
        convergence(reporter, &reporter.instance, "Convergence", epochs)?,
    );
    chapter.plot(
        "first-iteration",
        "The same runs, step by step.",
        first_iterations(reporter, &reporter.instance, "The first iterations")?,
    );
    Ok(())
}
