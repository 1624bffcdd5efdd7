//! The exact E f against the four-term bound and Theorem 3.9's.

use nalgebra::{Matrix4, Vector4};

use super::{Chapter, Reporter};
use crate::api::verdicts::Verdicts;
use crate::arith::decimal::float_text;
use crate::arith::rational::to_float;
use crate::engine::simulate::{Simulator, random_start};
use crate::error::Result;
use crate::model::Order;
use crate::output::plot::{Axis, Line, Plot, Series, Status};
use crate::papers::wright_lee::catalogue::Group;
use crate::papers::wright_lee::family::regime_line;
use crate::papers::wright_lee::recurrence::conditions_line;
use crate::papers::wright_lee::{InThePaper, Paper};
use crate::prove::eval::Point;

pub fn fill(reporter: &Reporter, paper: &Paper, run: &Verdicts, chapter: &mut Chapter) -> Result<()> {
    let (problem, engine) = (&paper.session.problem(), paper.session.engine());
    let (Some(parameters), Some(conditions)) = (problem.parameters(), paper.conditions()?) else {
        let reason = if paper.is_in_regime() { Some("ρ̄ is out of reach".into()) } else { regime_line(problem) };
        chapter.prose(format!(
            "The four-term bound is not available for this problem. {}.",
            reason.unwrap_or_else(|| "It is not of the form (1.13)".into())
        ));
        return Ok(());
    };
    reporter.settings.progress.stage("the four-term bound");
    let (delta, eps, start) =
        (to_float(&parameters.delta), to_float(&parameters.eps), random_start(problem.n(), reporter.seed));
    let epochs = ((4.0 / delta) as usize).clamp(20, 500);
    let x: Vec<f64> = start.iter().map(to_float).collect();
    let (square, sum) = (x.iter().map(|x| x * x).sum::<f64>(), x.iter().sum::<f64>());
    let weighted = x.iter().zip(&parameters.d).map(|(x, d)| x * x * to_float(d)).sum();
    // ½xᵀÂx, term by term, with the r that makes it greatest.
    let form = Vector4::new(square, sum * sum, weighted, 2.0 * sum.abs() * square.sqrt()) / 2.0;

    let mut wanted: Vec<_> =
        itertools::iproduct!(1..=4, 1..=4).map(|(i, j)| format!("(1-delta)^2*Mhat({i},{j})")).collect();
    wanted.push("C_of_proof".into());
    let values: Vec<f64> = paper
        .evaluate(Group::Recurrence, &wanted, &paper.overrides(), Point::default())?
        .iter()
        .map(|value| value.to_float())
        .collect();
    let (&c_of_proof, entries) = values.split_last().expect("asked for above");
    let step = Matrix4::from_row_slice(entries);
    let quadruplets =
        std::iter::successors(Some(Vector4::new(delta, 1.0 - delta, eps, 0.0)), |quadruplet| Some(step * quadruplet));
    let four_term: Vec<f64> = quadruplets.take(epochs + 1).map(|quadruplet| quadruplet.dot(&form)).collect();
    let curve = |values: &[f64]| {
        values.iter().enumerate().skip(1).map(|(t, &value)| (t as f64, value, Status::Float)).collect::<Vec<_>>()
    };
    let theorem = |c: f64| {
        curve(
            &(0..=epochs).map(|t| c * (1.0 - 1.4 * delta).powi(t as i32) * t as f64 * eps * square).collect::<Vec<_>>(),
        )
    };

    let expected = Simulator::new(engine, Order::Rpcd, &start, reporter.seed)?
        .simulate(1, epochs, reporter.settings.seconds_per_job())
        .run(&reporter.settings.job_budget())?
        .expected?;
    let expected: Vec<f64> = expected.into_iter().map(f64::exp).collect();
    let mut series = vec![
        Series::new("RPCD, exact E f", 0, Line::Solid, curve(&expected)),
        Series::new("four-term bound, Theorem 3.7", 1, Line::Dashed, curve(&four_term)),
    ];
    let least = run
        .outcomes()
        .find(|outcome| outcome.id == "theorem-3.9/constant")
        .and_then(|outcome| outcome.constant.as_ref()?.upper.as_ref());
    if let Some(least) = least.map(to_float) {
        series.push(Series::new(
            format!("Theorem 3.9, least C = {}", float_text(least, 4)),
            2,
            Line::Dashed,
            theorem(least),
        ));
        series.push(Series::new(
            format!("Theorem 3.9, the proof's C = {}", float_text(c_of_proof, 4)),
            4,
            Line::Dotted,
            theorem(c_of_proof),
        ));
    }
    chapter.prose(format!(
        "Theorem 3.7 bounds $\\bar A^{{(t)}}$ by four terms whose coefficients follow (3.25). Theorem 3.9 simplifies that to \
         $C (1 - 1.4\\delta)^t \\, t \\epsilon \\, x_0^\\top x_0$. Here {} (proved). After {epochs} epochs the four-term bound is {} times the exact value (floating-point).",
        conditions_line(&conditions), float_text(four_term[epochs] / expected[epochs], 3)
    ));
    let caption = format!(
        "From the start of seed {}. The least $C$ is proved for every start and $t \\le {}$.",
        reporter.seed, reporter.settings.epochs
    );
    chapter.plot(
        "four-term-bound",
        caption,
        Plot {
            title: "Expected objective and its bounds".into(),
            x: Axis::linear("epoch"),
            y: Axis::log("E f"),
            series,
        },
    );
    Ok(())
}
